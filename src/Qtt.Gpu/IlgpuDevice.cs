using System.Collections.Concurrent;
using System.Diagnostics;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using Qtt.Devices;
using Qtt.Kernels;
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

    private static readonly Lazy<Backend> Emulation = new(() =>
    {
        CPUDevice tiny = new(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        return new Backend(KernelCompiler.CreateContext(builder => builder.CPU(tiny)), [tiny], TimeSpan.Zero);
    });

    // Contexts in which a library has run wait for the next device. This is a guessed remedy, which has not run on a
    // card, for one crash on an H100 while many threads opened and closed devices. Its cause is not known; the guess is
    // that the libraries keep state for a context after its end.
    private static readonly ConcurrentDictionary<Hardware, ConcurrentBag<Accelerator>> IdleContexts = [];

    private readonly ConcurrentBag<Lane> idleLanes = [];
    private readonly Hardware hardware;
    private readonly Lazy<LibraryChoice<CuBlasProducts>> blas;
    private readonly Lazy<LibraryChoice<CuSolver>> solver;
    private bool isDisposed;

    /// <param name="name">What reports call it.</param>
    /// <param name="backend">What found the hardware.</param>
    /// <param name="index">Which of its devices to start.</param>
    /// <param name="trial">Lets a test change how its kernels are compiled, and its library.</param>
    public IlgpuDevice(string name, Backend backend, int index, KernelTrial? trial = null)
    {
        long start = Stopwatch.GetTimestamp();
        hardware = backend.Devices[index];
        Name = name;
        Store = new CardStore(this);
        MemoryBytes = hardware.MemorySize;
        try
        {
            Accelerator = Idle.TryTake(out Accelerator? kept) ? kept : hardware.CreateAccelerator(backend.Context);
        }
        catch (Exception failure) when (failure is AcceleratorException or NotSupportedException)
        {
            throw new DeviceException($"{name} ({hardware.Name}) could not be started: {failure.Message}", failure);
        }

        int threads = trial?.Threads ?? (IsCard ? GroupSize.Lone : GroupSizeOnCpu);
        Kernels = new KernelSet(Accelerator, Math.Min(threads, hardware.MaxNumThreadsPerGroup), trial?.Edit);
        blas = new Lazy<LibraryChoice<CuBlasProducts>>(() => trial?.Blas?.Invoke(Accelerator) ?? FindBlas());
        solver = new Lazy<LibraryChoice<CuSolver>>(FindSolver);
        TimeOpening = backend.TimeSearching + Stopwatch.GetElapsedTime(start);
    }

    public override string Name { get; }

    public override string Description => Blas.Library is null ? hardware.Name : $"{hardware.Name}, with cuBLAS";

    internal override bool IsAccelerator => true;

    internal override bool IsCompiling => Kernels.IsLoading;

    /// <summary>False for an OpenCL runtime on the CPU, and for the emulator.</summary>
    public bool IsCard => Backends.IsGpu(hardware);

    public Accelerator Accelerator { get; }

    public KernelSet Kernels { get; }

    public CardStore Store { get; }

    public int Multiprocessors => Math.Max(1, hardware.NumMultiprocessors);

    public Tuning Tuning { get; set; } = new();

    /// <summary>The most that one piece of work may hold.</summary>
    public long MemoryBytes { get; set; }

    /// <summary>Sought at the first large product, since cuBLAS is slow to start.</summary>
    public LibraryChoice<CuBlasProducts> Blas => blas.Value;

    /// <summary>Likewise, at the first large factorization.</summary>
    public LibraryChoice<CuSolver> Solver => solver.Value;

    /// <summary>What it took to find the device and to make its context.</summary>
    public TimeSpan TimeOpening { get; }

    /// <summary>The machine's other cards, if a batch may use them. They start when one first does.</summary>
    public Lazy<IlgpuDevice[]>? Peers { get; init; }

    /// <summary>Set while work is being timed.</summary>
    public DeviceClock? Clock { get; private set; }

    private ConcurrentBag<Accelerator> Idle => IdleContexts.GetOrAdd(hardware, _ => []);

    /// <summary>
    /// ILGPU's own CPU accelerator, which runs kernels with nothing installed but only in tiny groups.
    /// </summary>
    public static IlgpuDevice Emulator(Func<Accelerator, LibraryChoice<CuBlasProducts>>? blas = null) =>
        new("ilgpu-cpu", Emulation.Value, 0, new KernelTrial(Threads: 2, Blas: blas));

    /// <summary>Loads now all that work would load at its first use.</summary>
    public void Prepare()
    {
        Kernels.AwaitAll();
        _ = Solver;
    }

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

    public Lane RentLane() => idleLanes.TryTake(out Lane? lane) ? lane : new Lane(Accelerator);

    public void Return(Lane lane) => idleLanes.Add(lane);

    internal override IReadOnlyList<Device> WithPeers() => [this, .. Peers?.Value ?? []];

    internal override void AwaitKernels(Action meanwhile) => Kernels.AwaitAll(meanwhile);

    internal override Workspace Open(WorkspaceLimits limits) =>
        new IlgpuWorkspace(NewSession(1, limits), ownsSession: true, limits.Threads);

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
        if (disposing && Peers is { IsValueCreated: true })
        {
            Array.ForEach(Peers.Value, peer => peer.Dispose());
        }

        if (disposing && !Interlocked.Exchange(ref isDisposed, true))
        {
            try
            {
                Store.Clear();
            }
            catch (Exception failure) when (failure is AcceleratorException or DeviceException)
            {
                // The device is lost, and reading a result that it held will say so.
            }

            try
            {
                if (solver.IsValueCreated)
                {
                    Solver.Library?.Dispose();
                }

                if (blas.IsValueCreated)
                {
                    Blas.Library?.Dispose();
                }

                while (idleLanes.TryTake(out Lane? lane))
                {
                    lane.Dispose();
                }

                Kernels.Dispose();
                if (Accelerator is CudaAccelerator && blas is { IsValueCreated: true, Value.Library: not null })
                {
                    Accelerator.Synchronize();
                    Idle.Add(Accelerator);
                }
                else
                {
                    Accelerator.Dispose();
                }
            }
            catch (AcceleratorException)
            {
                // The device is lost, and the call that found it so has reported that.
            }
        }

        base.Dispose(disposing);
    }

    private LibraryChoice<CuBlasProducts> FindBlas() =>
        Accelerator is CudaAccelerator cuda && !isDisposed
            ? LibraryChoice.Among(cuda, LibraryFiles.OfCuBlas(), file => CuBlas.Start(cuda, file))
            : new();

    private LibraryChoice<CuSolver> FindSolver() =>
        Blas.File is { } ofBlas && Accelerator is CudaAccelerator cuda
            ? LibraryChoice.Among(cuda, LibraryFiles.OfCuSolver(), file => new CuSolver(cuda, file, ofBlas))
            : new();

    private Session NewSession(int members, WorkspaceLimits limits)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        return new Session(this, members, limits.Bytes);
    }
}

/// <summary>A size for groups, a change to the OpenCL source, and a library in place of cuBLAS.</summary>
internal sealed record KernelTrial(
    int Threads,
    Func<string, string>? Edit = null,
    Func<Accelerator, LibraryChoice<CuBlasProducts>>? Blas = null
);
