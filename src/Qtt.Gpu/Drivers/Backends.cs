using System.Collections.Concurrent;
using ILGPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using Hardware = ILGPU.Runtime.Device;

namespace Qtt.Gpu;

/// <summary>An ILGPU context and the devices that it found. Cards come first, so that plain "opencl" is one.</summary>
internal sealed record Backend(Context Context, Hardware[] Devices);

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

    /// <summary>O2 is not safe: it moves loads across barriers.</summary>
    public static Context CreateContext(Action<Context.Builder> enable) =>
        Context.Create(builder =>
            enable(builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive).Profiling())
        );

    public static string WhyNone(string kind) =>
        kind == Cuda
            ? CudaSupport.WhyNoDevice()
            : "no OpenCL device with double precision was found: install your GPU's OpenCL driver, or PoCL to run on the CPU";

    private static Backend Find(string kind)
    {
        Context context = CreateContext(kind == Cuda ? CudaSupport.Enable : OpenCLSupport.Enable);

        // A context that finds nothing adds ILGPU's own CPU emulator.
        IEnumerable<Hardware> devices = context.Devices.Where(device => device is CudaDevice or CLDevice);
        return new Backend(context, [.. devices.OrderByDescending(IsGpu)]);
    }
}
