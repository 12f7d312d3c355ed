using System.Globalization;
using ILGPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Qtt.Gpu;

/// <summary>A device that can be opened by its name.</summary>
public sealed record DeviceInfo
{
    internal DeviceInfo(string name, string description, long memoryBytes, bool isGpu) =>
        (Name, Description, MemoryBytes, IsGpu) = (name, description, memoryBytes, isGpu);

    /// <summary>The name for <see cref="GpuDevices.Open"/>, such as <c>cuda:0</c>.</summary>
    public string Name { get; }

    /// <summary>The hardware behind the name.</summary>
    public string Description { get; }

    /// <summary>The device's memory.</summary>
    public long MemoryBytes { get; }

    /// <summary>False for the CPU, and for OpenCL runtimes that run on it.</summary>
    public bool IsGpu { get; }
}

/// <summary>Finds and opens devices.</summary>
public static class GpuDevices
{
    private const string Cuda = "cuda", OpenCL = "opencl";

    /// <summary>The CPU, then every CUDA device, then every OpenCL device with double precision.</summary>
    public static IReadOnlyList<DeviceInfo> List() =>
        [new(Device.Cpu.Name, Device.Cpu.Description, Devices.WorkspaceLimits.MachineBytes, false), .. List(Cuda), .. List(OpenCL)];

    /// <summary>Opens <c>auto</c>, <c>cpu</c>, <c>cuda</c>, <c>cuda:i</c>, <c>opencl</c> or <c>opencl:i</c>. A named device is never swapped for another.</summary>
    /// <exception cref="QttInputException">The name is not one of these.</exception>
    /// <exception cref="DeviceException">There is no such device, or it cannot be started.</exception>
    public static Device Open(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (name is "auto" or "cpu")
        {
            return Device.Cpu;
        }

        string[] parts = name.Split(':');
        int index = 0;
        if (parts[0] is not (Cuda or OpenCL) || parts.Length > 2 || (parts.Length == 2 && !int.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out index)))
        {
            throw new QttInputException($"unknown device '{name}': use auto, cpu, cuda[:i] or opencl[:i]");
        }

        return Start(parts[0], index);
    }

    /// <summary>O2 is not safe: it moves loads across barriers. Each device has its own context, which a failed compilation poisons.</summary>
    internal static Context CreateContext(Action<Context.Builder> enable) =>
        Context.Create(builder => enable(builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive)));

    private static IlgpuDevice Start(string kind, int index)
    {
        Context context = CreateContext(kind);
        ILGPU.Runtime.Device[] found = Found(context);
        if (index < found.Length)
        {
            return new IlgpuDevice($"{kind}:{index}", context, found[index]);
        }

        context.Dispose();
        throw new DeviceException(
            found.Length > 0 ? $"there is no device {kind}:{index}; the last is {kind}:{found.Length - 1}"
            : kind == Cuda ? "no CUDA device was found: it needs an NVIDIA card and its driver (does nvidia-smi list one?)"
            : "no OpenCL device with double precision was found: install your GPU's OpenCL driver, or PoCL to run on the CPU");
    }

    private static DeviceInfo[] List(string kind)
    {
        using Context context = CreateContext(kind);
        return [.. Found(context).Select((device, index) => new DeviceInfo($"{kind}:{index}", device.Name, device.MemorySize, IlgpuDevice.IsGpu(device)))];
    }

    private static Context CreateContext(string kind) =>
        CreateContext(builder => _ = kind == Cuda ? builder.Cuda() : builder.OpenCL(OpenCLSupport.Admit()));

    // A context that finds nothing adds ILGPU's own CPU emulator. Cards come first, so that plain "opencl" is one.
    private static ILGPU.Runtime.Device[] Found(Context context) =>
        [.. context.Devices.Where(device => device is CudaDevice or CLDevice).OrderByDescending(IlgpuDevice.IsGpu)];
}
