using System.Globalization;
using ILGPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Qtt.Gpu;

/// <summary>A device that can be opened by its name.</summary>
public sealed record DeviceInfo
{
    internal DeviceInfo(string name, string description, long memoryBytes, bool isGpu)
    {
        Name = name;
        Description = description;
        MemoryBytes = memoryBytes;
        IsGpu = isGpu;
    }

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
    private const string Cuda = "cuda";
    private const string OpenCL = "opencl";

    /// <summary>The CPU, then every CUDA device, then every OpenCL device with double precision.</summary>
    public static IReadOnlyList<DeviceInfo> List()
    {
        DeviceInfo cpu = new(Device.Cpu.Name, Device.Cpu.Description, Devices.WorkspaceLimits.MachineBytes, false);
        return [cpu, .. List(Cuda), .. List(OpenCL)];
    }

    /// <summary>
    /// Opens <c>cpu</c>, <c>cuda</c>, <c>cuda:i</c>, <c>opencl</c> or <c>opencl:i</c>, which is then never swapped for
    /// another; or <c>auto</c>, which is the CPU until a build's ranks or a batch prove large enough for a card.
    /// </summary>
    /// <param name="name">The device.</param>
    /// <param name="localRank">
    /// Among several processes on one machine, this one's number. Where the name gives no index, they take the cards in
    /// turn.
    /// </param>
    /// <exception cref="QttInputException">The name is not one of these.</exception>
    /// <exception cref="DeviceException">There is no such device, or it cannot be started.</exception>
    public static Device Open(string name, int localRank = 0)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentOutOfRangeException.ThrowIfNegative(localRank);
        string[] parts = name.Split(':');
        return parts switch
        {
            ["cpu"] => Device.Cpu,
            ["auto"] => new AutoDevice(() => OpenCard(localRank)),
            [Cuda or OpenCL] => Start(parts[0], null, localRank),
            [Cuda or OpenCL, var text] when IsIndex(text, out int index) => Start(parts[0], index, localRank),
            _ => throw new QttInputException($"unknown device '{name}': use auto, cpu, cuda[:i] or opencl[:i]"),
        };
    }

    /// <summary>
    /// A real card, if there is one that starts. An OpenCL runtime on the CPU is never faster than our own code.
    /// </summary>
    internal static IlgpuDevice? OpenCard(int localRank)
    {
        try
        {
            string? kind = Array.Find([Cuda, OpenCL], HasCard);
            return kind is null ? null : Start(kind, null, localRank);
        }
        catch (DeviceException)
        {
            return null;
        }
    }

    /// <summary>
    /// O2 is not safe: it moves loads across barriers. Each device has its own context, which a failed compilation
    /// poisons.
    /// </summary>
    internal static Context CreateContext(Action<Context.Builder> enable) =>
        Context.Create(builder => enable(builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive)));

    internal static IlgpuDevice Start(string kind, int? named, int localRank, Func<string, string>? edit = null)
    {
        Context context = CreateContext(kind);
        ILGPU.Runtime.Device[] found = Found(context);
        int index = named ?? localRank % Math.Max(1, found.Count(IlgpuDevice.IsGpu));
        if (index < found.Length)
        {
            return new IlgpuDevice($"{kind}:{index}", context, found[index], edit);
        }

        context.Dispose();
        if (found.Length > 0)
        {
            throw new DeviceException($"there is no device {kind}:{index}; the last is {kind}:{found.Length - 1}");
        }

        throw new DeviceException(
            kind == Cuda
                ? "no CUDA device was found: it needs an NVIDIA card and its driver (does nvidia-smi list one?)"
                : "no OpenCL device with double precision was found: install your GPU's OpenCL driver, or PoCL to run on the CPU"
        );
    }

    private static bool IsIndex(string text, out int index) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out index);

    private static bool HasCard(string kind) => List(kind).Any(device => device.IsGpu);

    private static DeviceInfo[] List(string kind)
    {
        DeviceInfo Describe(ILGPU.Runtime.Device device, int index) =>
            new($"{kind}:{index}", device.Name, device.MemorySize, IlgpuDevice.IsGpu(device));

        using Context context = CreateContext(kind);
        return [.. Found(context).Select(Describe)];
    }

    private static Context CreateContext(string kind) =>
        kind == Cuda
            ? CreateContext(builder => builder.Cuda())
            : CreateContext(builder => builder.OpenCL(OpenCLSupport.Admit()));

    // A context that finds nothing adds ILGPU's own CPU emulator. Cards come first, so that plain "opencl" is one.
    private static ILGPU.Runtime.Device[] Found(Context context) =>
        [.. context.Devices.Where(device => device is CudaDevice or CLDevice).OrderByDescending(IlgpuDevice.IsGpu)];
}
