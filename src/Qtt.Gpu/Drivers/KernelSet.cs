using System.Diagnostics;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;
using Qtt.Kernels;
using Hardware = ILGPU.Runtime.Device;
using Launcher = System.Action<
    ILGPU.Runtime.AcceleratorStream,
    ILGPU.KernelConfig,
    ILGPU.ArrayView<double>,
    ILGPU.ArrayView<Qtt.Kernels.Instruction>,
    int,
    int
>;

namespace Qtt.Gpu;

internal enum KernelKind
{
    Chains,
    NarrowJobs,
    WideJobs,
}

/// <summary>The kernels of one accelerator. Each is compiled once in a process, when it is first needed.</summary>
/// <param name="accelerator">Where they run.</param>
/// <param name="mostThreads">A cap on the size of groups.</param>
/// <param name="edit">Lets a test change the OpenCL source.</param>
internal sealed class KernelSet(Accelerator accelerator, int mostThreads, Func<string, string>? edit) : IDisposable
{
    /// <summary>For groups that each have a multiprocessor to themselves. It leaves a thread 128 registers.</summary>
    public const int LoneGroup = 512;

    /// <summary>For groups that share one.</summary>
    public const int ChainGroup = 256;
    private const int WideJobGroup = 128;
    private const int NarrowJobGroup = 64;

    private static readonly Dictionary<(Hardware, KernelKind, int), CompiledKernel> Compiled = [];

    private readonly Dictionary<KernelKind, (Kernel Kernel, Launcher Launch)> loaded = [];

    // OpenCL keeps a kernel's arguments in the kernel object, so launches from several builds take turns.
    private readonly Lock turn = new();

    /// <summary>What ILGPU has spent in this process.</summary>
    public static TimeSpan TimeCompiling { get; private set; }

    /// <summary>
    /// The group size is declared, so that a compiler keeps the registers within what such a group may have.
    /// </summary>
    public static CompiledKernel Compile(ILGPU.Backends.Backend backend, KernelKind kind, int threads, int sharedBytes)
    {
        Delegate run = kind switch
        {
            KernelKind.NarrowJobs => JobKernel.RunNarrow,
            KernelKind.WideJobs => JobKernel.RunWide,
            _ when sharedBytes >= ChainKernel.RoomySharedLength * sizeof(double) => ChainKernel.RunRoomy,
            _ => ChainKernel.Run,
        };
        EntryPointDescription entryPoint = EntryPointDescription.FromExplicitlyGroupedKernel(run.Method);
        return backend.Compile(entryPoint, new KernelSpecialization(threads, null));
    }

    /// <summary>Where every group is one thread, a kernel for small groups is not worth compiling.</summary>
    public KernelKind KindOf(OperationCode code) =>
        code switch
        {
            OperationCode.NarrowJobs when mostThreads > 1 => KernelKind.NarrowJobs,
            OperationCode.NarrowJobs or OperationCode.WideJobs => KernelKind.WideJobs,
            _ => KernelKind.Chains,
        };

    public void Prepare(KernelKind kind)
    {
        lock (turn)
        {
            if (!loaded.ContainsKey(kind))
            {
                Kernel kernel = Load(kind);
                loaded[kind] = (kernel, kernel.CreateLauncherDelegate<Launcher>());
            }
        }
    }

    public void Launch(
        KernelKind kind,
        AcceleratorStream stream,
        ArrayView<double> heap,
        ArrayView<Instruction> program,
        int chains,
        GroupRange groups
    )
    {
        lock (turn)
        {
            bool isCrowded = groups.Count > accelerator.NumMultiprocessors;
            int crowded = kind == KernelKind.Chains ? ChainGroup : WideJobGroup;
            KernelConfig shape = new(groups.Count, Math.Min(ThreadsOf(kind), isCrowded ? crowded : LoneGroup));
            loaded[kind].Launch(stream, shape, heap, program, chains, groups.First);
        }
    }

    public void Dispose()
    {
        foreach ((Kernel kernel, _) in loaded.Values)
        {
            kernel.Dispose();
        }
    }

    private int ThreadsOf(KernelKind kind) =>
        Math.Min(mostThreads, kind == KernelKind.NarrowJobs ? NarrowJobGroup : LoneGroup);

    private Kernel Load(KernelKind kind)
    {
        CompiledKernel? compiled = null;
        try
        {
            compiled = CompiledOnce(kind);
            return accelerator.LoadKernel(
                compiled is CLCompiledKernel source
                    ? OpenCLSupport.Repair(source, (CLDevice)accelerator.Device, ThreadsOf(kind), edit)
                    : compiled
            );
        }
        catch (Exception failure)
            when (failure is AcceleratorException or InternalCompilerException or NotSupportedException)
        {
            string log = compiled is PTXCompiledKernel ptx ? CudaSupport.CompilerLog(accelerator, ptx.PTXAssembly) : "";
            string detail = log.Length > 0 ? $" ({log})" : "";
            throw new DeviceException(
                $"a kernel could not be compiled for {accelerator.Name}: {failure.Message}{detail}",
                failure
            );
        }
    }

    private CompiledKernel CompiledOnce(KernelKind kind)
    {
        (Hardware, KernelKind, int) key = (accelerator.Device, kind, ThreadsOf(kind));
        lock (Compiled)
        {
            if (!Compiled.TryGetValue(key, out CompiledKernel? compiled))
            {
                long start = Stopwatch.GetTimestamp();
                compiled = Compile(
                    accelerator.GetBackend(),
                    kind,
                    ThreadsOf(kind),
                    accelerator.MaxSharedMemoryPerGroup
                );
                Compiled[key] = compiled;
                TimeCompiling += Stopwatch.GetElapsedTime(start);
            }

            return compiled;
        }
    }
}
