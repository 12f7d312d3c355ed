using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Qtt.Gpu;

/// <summary>Finds NVIDIA's driver for ILGPU, and gets from it the reasons that ILGPU drops.</summary>
internal static unsafe class CudaSupport
{
    // Containers and WSL often have only the versioned name, and not the link that ILGPU asks for.
    private static readonly string[] DriverNames =
    [
        "libcuda.so.1",
        "/usr/lib/wsl/lib/libcuda.so.1",
        "libcuda.so",
        "nvcuda",
    ];

    public static void Enable(Context.Builder builder)
    {
        AssemblyLoadContext loader = AssemblyLoadContext.GetLoadContext(typeof(CudaDevice).Assembly)
            ?? AssemblyLoadContext.Default;
        loader.ResolvingUnmanagedDll += (_, name) => name == "cuda" ? LoadFirst(DriverNames) : 0;
        builder.Cuda();
    }

    /// <summary>The handle of the first library that loads, or 0.</summary>
    public static nint LoadFirst(IEnumerable<string> names) =>
        names
            .Select(name => NativeLibrary.TryLoad(name, out nint library) ? library : 0)
            .FirstOrDefault(library => library != 0);

    /// <summary>ILGPU takes a driver that fails to start for a machine without one, so this asks it again.</summary>
    public static string WhyNoDevice()
    {
        nint driver = LoadFirst(DriverNames);
        if (driver == 0 || !NativeLibrary.TryGetExport(driver, "cuInit", out nint initialize))
        {
            return "no CUDA device was found: it needs an NVIDIA card and its driver (does nvidia-smi list one?)";
        }

        CudaError status = ((delegate* unmanaged<uint, CudaError>)initialize)(0);
        return status switch
        {
            CudaError.CUDA_ERROR_NO_DEVICE =>
                "no CUDA device was found, though NVIDIA's driver is installed (does CUDA_VISIBLE_DEVICES hide it?)",
            CudaError.CUDA_SUCCESS =>
                "NVIDIA's driver started, but has no card that ILGPU can compile for (is the driver older than the card?)",
            _ =>
                $"NVIDIA's driver failed to start with error {(int)status}: {Describe(driver, status)} (does nvidia-smi work?)",
        };
    }

    /// <summary>
    /// What the driver's compiler says of a kernel that it refused. ILGPU writes that only to a trace.
    /// </summary>
    public static string CompilerLog(Accelerator accelerator, string ptx)
    {
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        if (CudaAPI.CurrentAPI.LoadModule(out nint module, ptx, out string? log) == CudaError.CUDA_SUCCESS)
        {
            CudaAPI.CurrentAPI.DestroyModule(module);
        }

        return log?.Split('\0')[0].Trim() ?? "";
    }

    private static string? Describe(nint driver, CudaError status)
    {
        nint text = 0;
        if (NativeLibrary.TryGetExport(driver, "cuGetErrorString", out nint describe))
        {
            ((delegate* unmanaged<CudaError, nint*, CudaError>)describe)(status, &text);
        }

        return Marshal.PtrToStringAnsi(text);
    }
}
