using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using Qtt.Devices;
using Qtt.Kernels;
using ChainLauncher = System.Action<ILGPU.Runtime.AcceleratorStream, ILGPU.KernelConfig, ILGPU.ArrayView<double>, ILGPU.ArrayView<double>, ILGPU.ArrayView<Qtt.Kernels.Instruction>>;

namespace Qtt.Gpu;

/// <summary>An ILGPU accelerator with the kernels compiled for it.</summary>
internal sealed class IlgpuDevice : Device
{
    private readonly Context context;
    private readonly Kernel kernel;
    private readonly ChainLauncher launcher;
    private readonly int groupSize;

    // OpenCL keeps a kernel's arguments in the kernel object, so launches from several builds take turns.
    private readonly Lock launchLock = new();

    /// <summary>Takes over the context.</summary>
    public IlgpuDevice(string name, Context context, ILGPU.Runtime.Device device)
    {
        (Name, Description, this.context) = (name, device.Name, context);
        groupSize = Math.Min(device.MaxNumThreadsPerGroup, IsGpu(device) ? 128 : 8);
        try
        {
            Accelerator = device.CreateAccelerator(context);
            CompiledKernel compiled = Compile(Accelerator.GetBackend(), groupSize);
            kernel = Accelerator.LoadKernel(compiled is CLCompiledKernel source ? OpenCLSupport.Repair(source, (CLDevice)device) : compiled);
            launcher = kernel.CreateLauncherDelegate<ChainLauncher>();
        }
        catch (Exception failure) when (failure is AcceleratorException or InternalCompilerException or NotSupportedException)
        {
            Accelerator?.Dispose();
            context.Dispose();
            throw new DeviceException($"{name} ({device.Name}) could not be started: {failure.Message}", failure);
        }
    }

    public override string Name { get; }

    public override string Description { get; }

    public Accelerator Accelerator { get; }

    /// <summary>ILGPU's own CPU accelerator, which runs kernels with nothing installed but only in tiny groups.</summary>
    public static IlgpuDevice Emulator(int groupSize = 2)
    {
        CPUDevice device = new(groupSize, 1, 1);
        return new IlgpuDevice("ilgpu-cpu", GpuDevices.CreateContext(builder => builder.CPU(device)), device);
    }

    public static bool IsGpu(ILGPU.Runtime.Device device) =>
        device is CudaDevice || (device is CLDevice { DeviceType: var type } && !type.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU));

    /// <summary>The group size is declared, so that a compiler keeps the registers within what such a group may have.</summary>
    public static CompiledKernel Compile(Backend backend, int groupSize) =>
        backend.Compile(EntryPointDescription.FromExplicitlyGroupedKernel(((Delegate)ChainKernel.Run).Method), new KernelSpecialization(groupSize, null));

    public void Launch(AcceleratorStream stream, int chains, ArrayView<double> heap, ArrayView<double> outcomes, ArrayView<Instruction> program)
    {
        lock (launchLock)
        {
            launcher(stream, new KernelConfig(chains, groupSize), heap, outcomes, program);
        }
    }

    internal override Workspace Open(WorkspaceLimits limits)
    {
        ObjectDisposedException.ThrowIf(Accelerator.IsDisposed, this);
        return new IlgpuWorkspace(this, limits.Bytes);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            kernel.Dispose();
            Accelerator.Dispose();
            context.Dispose();
        }

        base.Dispose(disposing);
    }
}
