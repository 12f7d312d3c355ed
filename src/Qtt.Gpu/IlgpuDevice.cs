using System.Collections.Concurrent;
using System.Diagnostics;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using Qtt.Devices;
using Hardware = ILGPU.Runtime.Device;

namespace Qtt.Gpu;

/// <summary>An ILGPU accelerator with its kernels.</summary>
internal sealed class IlgpuDevice : Device
{
    // On a CPU a group's threads take turns, so more of them only add to the work that each repeats. PoCL 3.1 also
    // takes minutes over kernels with this many barriers in branches, and compiles them wrongly.
    private const int GroupSizeOnCpu = 1;

    // Of a card's free memory, this share is left to the driver and to other programs.
    private const double Headroom = 0.05;

    private static readonly Lazy<Context> Emulation = new(() =>
        Backends.CreateContext(builder =>
            builder.CPU(new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1))
        )
    );

    // Locking pages is slow, so one piece of work leaves its staging to the next.
    private readonly ConcurrentBag<Staging> idleStaging = [];
    private readonly Hardware hardware;

    /// <param name="name">What reports call it.</param>
    /// <param name="context">The one that found the hardware.</param>
    /// <param name="hardware">What to start.</param>
    /// <param name="trial">Lets a test change how its kernels are compiled.</param>
    public IlgpuDevice(string name, Context context, Hardware hardware, KernelTrial? trial = null)
    {
        this.hardware = hardware;
        Name = name;
        MemoryBytes = hardware.MemorySize;
        try
        {
            Accelerator = hardware.CreateAccelerator(context);
        }
        catch (Exception failure) when (failure is AcceleratorException or NotSupportedException)
        {
            throw new DeviceException($"{name} ({hardware.Name}) could not be started: {failure.Message}", failure);
        }

        int threads = trial?.Threads ?? (Backends.IsGpu(hardware) ? KernelSet.LoneGroup : GroupSizeOnCpu);
        Kernels = new KernelSet(Accelerator, Math.Min(threads, hardware.MaxNumThreadsPerGroup), trial?.Edit);
        try
        {
            Kernels.Prepare(KernelKind.Chains);
        }
        catch (DeviceException)
        {
            Accelerator.Dispose();
            throw;
        }

        if (Accelerator is CudaAccelerator cuda && CuBlas.TryLoad(cuda) is { } blas)
        {
            Adopt(new CuBlasProducts(blas.Gemm, blas));
        }
    }

    public override string Name { get; }

    public override string Description => Library is null ? hardware.Name : $"{hardware.Name}, with cuBLAS";

    internal override bool IsAccelerator => true;

    public Accelerator Accelerator { get; }

    public KernelSet Kernels { get; }

    public int Multiprocessors => Math.Max(1, hardware.NumMultiprocessors);

    public Tuning Tuning { get; set; } = new();

    /// <summary>The most that one piece of work may hold.</summary>
    public long MemoryBytes { get; set; }

    public CuBlasProducts? Library { get; private set; }

    /// <summary>Set while work is being timed.</summary>
    public DeviceClock? Clock { get; private set; }

    /// <summary>
    /// ILGPU's own CPU accelerator, which runs kernels with nothing installed but only in tiny groups.
    /// </summary>
    public static IlgpuDevice Emulator() =>
        new("ilgpu-cpu", Emulation.Value, Emulation.Value.Devices[0], new KernelTrial(Threads: 2));

    /// <summary>What work that holds so much could add. OpenCL does not tell what other programs hold.</summary>
    public long FreeBytes(long held)
    {
        if (Accelerator is not CudaAccelerator cuda)
        {
            return MemoryBytes - held;
        }

        try
        {
            using ScopedAcceleratorBinding binding = cuda.BindScoped();
            return Math.Min(MemoryBytes - held, (long)((1 - Headroom) * cuda.GetFreeMemory()));
        }
        catch (AcceleratorException failure)
        {
            throw new DeviceException($"{Name} failed: {failure.Message}", failure);
        }
    }

    public Staging RentStaging() => idleStaging.TryTake(out Staging? staging) ? staging : new Staging(Accelerator);

    public void Return(Staging staging) => idleStaging.Add(staging);

    /// <summary>Takes a library for large products if it agrees with our own kernel, in every layout.</summary>
    public void Adopt(CuBlasProducts library)
    {
        Tuning usual = Tuning;
        bool agrees = false;
        try
        {
            Tuning = usual with { LargestOwnProduct = 0 };
            double[] own = CuBlasProducts.Samples(this);
            Library = library;
            agrees = CuBlasProducts.Samples(this).Zip(own).All(pair => Math.Abs(pair.First - pair.Second) < 1e-12);
        }
        catch (DeviceException)
        {
            // A library that is older than the card starts, and fails at its first product.
        }

        Tuning = usual;
        if (!agrees)
        {
            Library = null;
            library.Dispose();
        }
    }

    internal override Workspace Open(WorkspaceLimits limits) =>
        new IlgpuWorkspace(NewSession(1, limits), ownsSession: true);

    internal override DeviceBatch OpenBatch(int members, WorkspaceLimits limits) => NewSession(members, limits);

    internal override DeviceTime Time(Action work)
    {
        DeviceClock clock = new();
        Clock = clock;
        try
        {
            long start = Stopwatch.GetTimestamp();
            work();
            return new DeviceTime(clock.OnCard, Stopwatch.GetElapsedTime(start), clock.Blocked);
        }
        finally
        {
            Clock = null;
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !Accelerator.IsDisposed)
        {
            try
            {
                Library?.Dispose();
                while (idleStaging.TryTake(out Staging? staging))
                {
                    staging.Dispose();
                }

                Kernels.Dispose();
                Accelerator.Dispose();
            }
            catch (AcceleratorException)
            {
                // The device is lost, and the call that found it so has reported that.
            }
        }

        base.Dispose(disposing);
    }

    private Session NewSession(int members, WorkspaceLimits limits)
    {
        ObjectDisposedException.ThrowIf(Accelerator.IsDisposed, this);
        return new Session(this, members, limits.Bytes);
    }
}

/// <summary>A size for groups, and a change to the OpenCL source.</summary>
internal sealed record KernelTrial(int Threads, Func<string, string>? Edit = null);
