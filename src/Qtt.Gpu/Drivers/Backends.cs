using System.Collections.Concurrent;
using System.Diagnostics;
using ILGPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using Qtt.Kernels;
using Hardware = ILGPU.Runtime.Device;

namespace Qtt.Gpu;

/// <summary>An ILGPU context and the devices that it found. Cards come first, so that plain "opencl" is one.</summary>
internal sealed record Backend(Context Context, Hardware[] Devices, TimeSpan TimeSearching);

/// <summary>
/// Finds each kind of device once in a process. Under WSL a second search for CUDA devices would throw.
/// </summary>
internal static class Backends
{
    public const string Cuda = "cuda";
    public const string OpenCL = "opencl";

    private static readonly ConcurrentDictionary<string, Lazy<Backend>> Found = new();

    public static Backend Of(string kind) => Found.GetOrAdd(kind, _ => new Lazy<Backend>(() => Find(kind))).Value;

    public static bool IsGpu(Hardware device) =>
        device is CudaDevice
        || (device is CLDevice openCL && !openCL.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU));

    /// <summary>The newest CUDA that a card's driver runs; null for OpenCL.</summary>
    public static string? CudaVersion(Hardware device) =>
        device is CudaDevice { DriverVersion: var version } ? $"CUDA {version.Major}.{version.Minor}" : null;

    public static string WhyNone(string kind) =>
        kind == Cuda
            ? CudaSupport.WhyNoDevice()
            : "no OpenCL device with double precision was found: install your GPU's OpenCL driver, or PoCL to run on the CPU";

    private static Backend Find(string kind)
    {
        long start = Stopwatch.GetTimestamp();
        Context context = KernelCompiler.CreateContext(kind == Cuda ? CudaSupport.Enable : OpenCLSupport.Enable);

        // A context that finds nothing adds ILGPU's own CPU emulator.
        IEnumerable<Hardware> devices = context.Devices.Where(device => device is CudaDevice or CLDevice);
        return new Backend(context, [.. devices.OrderByDescending(IsGpu)], Stopwatch.GetElapsedTime(start));
    }
}
