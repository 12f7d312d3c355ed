using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Runtime.Cuda;

namespace Qtt.Gpu;

/// <summary>Finds NVIDIA's driver for ILGPU, and gets from it the reasons that ILGPU drops.</summary>
internal static unsafe class CudaSupport
{
    private const string DriverFile = "libcuda.so.1";
    private const string CompilerFile = "libnvidia-ptxjitcompiler.so.1";

    // CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE, which ILGPU does not name.
    private const CudaError CompatRefused = (CudaError)804;

    // Containers and WSL often have only the versioned name, and in a folder that the system does not search.
    private static readonly string[] DriverNames =
    [
        DriverFile,
        $"/usr/local/nvidia/lib64/{DriverFile}",
        $"/usr/lib/wsl/lib/{DriverFile}",
        "libcuda.so",
        "nvcuda",
    ];

    private static readonly Lazy<nint> Driver = new(() => LoadDriver(DriverNames));

    public static void Enable(Context.Builder builder)
    {
        AssemblyLoadContext loader = AssemblyLoadContext.GetLoadContext(typeof(CudaDevice).Assembly)
            ?? AssemblyLoadContext.Default;
        loader.ResolvingUnmanagedDll += (_, name) => name == "cuda" ? Driver.Value : 0;
        builder.Cuda();
    }

    /// <summary>ILGPU takes a driver that fails to start for a machine without one, so this asks it again.</summary>
    public static string WhyNoDevice()
    {
        if (Driver.Value == 0 || !NativeLibrary.TryGetExport(Driver.Value, "cuInit", out nint initialize))
        {
            return "no CUDA device was found: it needs an NVIDIA card and its driver (does nvidia-smi list one?)";
        }

        CudaError status = ((delegate* unmanaged<uint, CudaError>)initialize)(0);
        string failed = $"NVIDIA's driver failed to start with error {(int)status}: {Describe(status)}";
        return status switch
        {
            CudaError.CUDA_ERROR_NO_DEVICE =>
                "no CUDA device was found, though NVIDIA's driver is installed (does CUDA_VISIBLE_DEVICES hide it?)",
            CudaError.CUDA_SUCCESS =>
                "NVIDIA's driver started, but has no card that ILGPU can compile for (is the driver older than the card?)",
            CompatRefused =>
                $"{failed} (cuda-compat hides the machine's own driver: remove /usr/local/cuda/compat and run ldconfig)",
            _ => $"{failed} (does nvidia-smi work?)",
        };
    }

    /// <summary>The handle of the first that loads, or 0.</summary>
    private static nint LoadDriver(string[] names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint driver))
            {
                // The driver asks for its compiler by the bare name, which is found outside the search path only if
                // loaded.
                if (Path.IsPathRooted(name))
                {
                    NativeLibrary.TryLoad(Path.Join(Path.GetDirectoryName(name), CompilerFile), out _);
                }

                return driver;
            }
        }

        return 0;
    }

    private static string? Describe(CudaError status)
    {
        nint text = 0;
        if (NativeLibrary.TryGetExport(Driver.Value, "cuGetErrorString", out nint describe))
        {
            ((delegate* unmanaged<CudaError, nint*, CudaError>)describe)(status, &text);
        }

        return Marshal.PtrToStringAnsi(text);
    }
}
