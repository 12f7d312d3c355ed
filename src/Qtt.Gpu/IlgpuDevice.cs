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
using ChainLauncher = System.Action<
    ILGPU.Runtime.AcceleratorStream,
    ILGPU.KernelConfig,
    ILGPU.ArrayView<double>,
    ILGPU.ArrayView<Qtt.Kernels.Instruction>
>;

namespace Qtt.Gpu;

/// <summary>An ILGPU accelerator with the kernels compiled for it.</summary>
internal sealed class IlgpuDevice : Device
{
    /// <summary>
    /// Four warps. At the 255 registers that a thread may have, such a group still fits a multiprocessor.
    /// </summary>
    public const int GroupSizeOnGpu = 128;

    // On a CPU a group's threads take turns, so more of them only add to the work that each repeats.
    private const int GroupSizeOnCpu = 8;

    private readonly Context context;
    private readonly Kernel kernel;
    private readonly ChainLauncher launcher;
    private readonly int groupSize;

    // OpenCL keeps a kernel's arguments in the kernel object, so launches from several builds take turns.
    private readonly Lock launchLock = new();

    /// <summary>Takes over the context. <paramref name="edit"/> lets a test change the OpenCL source.</summary>
    public IlgpuDevice(string name, Context context, ILGPU.Runtime.Device device, Func<string, string>? edit = null)
    {
        this.context = context;
        Name = name;
        Hardware = device;
        MemoryBytes = device.MemorySize;
        groupSize = Math.Min(device.MaxNumThreadsPerGroup, IsGpu(device) ? GroupSizeOnGpu : GroupSizeOnCpu);
        try
        {
            Tuning = HasWatchdog(device) ? Tuning.UnderWatchdog : new Tuning();
            Accelerator = device.CreateAccelerator(context);
            CompiledKernel compiled = Compile(Accelerator.GetBackend(), groupSize);
            if (compiled is CLCompiledKernel source)
            {
                compiled = OpenCLSupport.Repair(source, (CLDevice)device, edit);
            }

            kernel = Accelerator.LoadKernel(compiled);
            launcher = kernel.CreateLauncherDelegate<ChainLauncher>();
        }
        catch (Exception failure)
            when (failure is AcceleratorException or InternalCompilerException or NotSupportedException)
        {
            Accelerator?.Dispose();
            context.Dispose();
            throw new DeviceException($"{name} ({device.Name}) could not be started: {failure.Message}", failure);
        }

        if (Accelerator is CudaAccelerator cuda)
        {
            Adopt(CuBlasProducts.TryLoad(cuda));
        }
    }

    public override string Name { get; }

    public override string Description => Library is null ? Hardware.Name : $"{Hardware.Name}, with cuBLAS";

    public Accelerator Accelerator { get; }

    public Tuning Tuning { get; set; }

    public long MemoryBytes { get; set; }

    public CuBlasProducts? Library { get; private set; }

    private ILGPU.Runtime.Device Hardware { get; }

    /// <summary>
    /// ILGPU's own CPU accelerator, which runs kernels with nothing installed but only in tiny groups.
    /// </summary>
    public static IlgpuDevice Emulator()
    {
        CPUDevice device = new(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        return new IlgpuDevice("ilgpu-cpu", GpuDevices.CreateContext(builder => builder.CPU(device)), device);
    }

    public static bool IsGpu(ILGPU.Runtime.Device device) =>
        device is CudaDevice
        || (device is CLDevice openCL && !openCL.DeviceType.HasFlag(CLDeviceType.CL_DEVICE_TYPE_CPU));

    /// <summary>
    /// The group size is declared, so that a compiler keeps the registers within what such a group may have.
    /// </summary>
    public static CompiledKernel Compile(Backend backend, int groupSize)
    {
        Delegate run = ChainKernel.Run;
        EntryPointDescription entryPoint = EntryPointDescription.FromExplicitlyGroupedKernel(run.Method);
        return backend.Compile(entryPoint, new KernelSpecialization(groupSize, null));
    }

    /// <summary>Takes a library for large products if it agrees with our own kernel, in every layout.</summary>
    public void Adopt(CuBlasProducts? library)
    {
        if (library is not null && AgreesWithKernel(library))
        {
            Library = library;
            return;
        }

        Library = null;
        library?.Dispose();
    }

    public void Launch(AcceleratorStream stream, int chains, ArrayView<double> heap, ArrayView<Instruction> program)
    {
        lock (launchLock)
        {
            launcher(stream, new KernelConfig(chains, groupSize), heap, program);
        }
    }

    internal override Workspace Open(WorkspaceLimits limits) =>
        new IlgpuWorkspace(NewSession(1, limits), ownsSession: true);

    internal override DeviceBatch OpenBatch(int members, WorkspaceLimits limits) => NewSession(members, limits);

    protected override void Dispose(bool disposing)
    {
        if (disposing && !Accelerator.IsDisposed)
        {
            Library?.Dispose();
            kernel.Dispose();
            Accelerator.Dispose();
            context.Dispose();
        }

        base.Dispose(disposing);
    }

    /// <summary>
    /// CUDA says whether a display limits a kernel's time. OpenCL does not, so every card is taken to.
    /// </summary>
    private static bool HasWatchdog(ILGPU.Runtime.Device device)
    {
        if (device is not CudaDevice cuda)
        {
            return IsGpu(device);
        }

        const DeviceAttributeKind Timeout = DeviceAttributeKind.CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT;
        return CudaAPI.CurrentAPI.GetDeviceAttribute(Timeout, cuda.DeviceId) != 0;
    }

    private Session NewSession(int members, WorkspaceLimits limits)
    {
        ObjectDisposedException.ThrowIf(Accelerator.IsDisposed, this);
        return new Session(this, members, limits.Bytes);
    }

    private bool AgreesWithKernel(CuBlasProducts library)
    {
        Tuning usual = Tuning;
        CuBlasProducts? adopted = Library;
        try
        {
            Tuning = usual with { LargestProduct = 0 };
            double[] own = SampleProducts();
            Library = library;
            return SampleProducts().Zip(own).All(pair => Math.Abs(pair.First - pair.Second) < 1e-12);
        }
        catch (DeviceException)
        {
            return false;
        }
        finally
        {
            Tuning = usual;
            Library = adopted;
        }
    }

    private double[] SampleProducts()
    {
        const int Rows = 37;
        const int Depth = 29;
        const int Columns = 43;
        using Workspace workspace = Open(WorkspaceLimits.Default);
        double[] entries = [.. Enumerable.Range(0, Rows * Columns).Select(index => Math.Sin(index * 0.7))];
        DeviceMatrix values = workspace.Upload(entries, Rows, Columns);
        DeviceMatrix sum = workspace.Zeros(Rows, Columns);
        for (int layout = 0; layout < 4; layout++)
        {
            DeviceMatrix a = layout % 2 == 0 ? values.Reshaped(Rows, Depth) : values.Reshaped(Depth, Rows).Transposed;
            DeviceMatrix b = layout < 2 ? values.Reshaped(Depth, Columns) : values.Reshaped(Columns, Depth).Transposed;
            workspace.Multiply(a, b, sum, 1 + layout, 0.5, Repeat.Once);
        }

        return workspace.Download(sum);
    }
}
