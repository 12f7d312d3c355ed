using System.Diagnostics;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// The kernels of one accelerator. Each is loaded when it is first needed, which may take a compiler seconds.
/// </summary>
internal sealed class KernelSet : IDisposable
{
    private static readonly TimeSpan BetweenReports = TimeSpan.FromSeconds(0.5);

    private readonly Accelerator accelerator;
    private readonly int mostThreads;
    private readonly Func<string, string>? edit;
    private readonly Lazy<Task<ILoadedKernel>>[] kernels;
    private int loading;

    /// <param name="accelerator">Where they run.</param>
    /// <param name="mostThreads">A cap on the size of groups.</param>
    /// <param name="edit">Lets a test change the OpenCL source.</param>
    public KernelSet(Accelerator accelerator, int mostThreads, Func<string, string>? edit)
    {
        this.accelerator = accelerator;
        this.mostThreads = mostThreads;
        this.edit = edit;
        kernels = Array.ConvertAll(Enum.GetValues<KernelKind>(), kind => new Lazy<Task<ILoadedKernel>>(() =>
            Start(kind)
        ));
    }

    public bool IsLoading => Volatile.Read(ref loading) > 0;

    private IEnumerable<KernelKind> Kinds => Enum.GetValues<OperationCode>().Select(KindOf).Distinct();

    /// <summary>Where every group is one thread, a kernel for small groups is not worth compiling.</summary>
    public KernelKind KindOf(OperationCode code) =>
        code switch
        {
            OperationCode.NarrowJobs when mostThreads > 1 => KernelKind.NarrowJobs,
            OperationCode.NarrowJobs or OperationCode.WideJobs => KernelKind.WideJobs,
            _ => KernelKind.Chains,
        };

    /// <summary>Returns once the kernel can be launched, and calls back now and then if that takes long.</summary>
    public ILoadedKernel Await(KernelKind kind, Action? meanwhile = null)
    {
        Task<ILoadedKernel> kernel = kernels[(int)kind].Value;
        Wait(kernel, meanwhile);
        return kernel.Result;
    }

    /// <summary>The kernel of every operation but jobs.</summary>
    public void AwaitChains() => Await(KernelKind.Chains);

    /// <summary>Loads them side by side.</summary>
    public void AwaitAll(Action? meanwhile = null)
    {
        Task all = Task.WhenAll(Kinds.Select(kind => kernels[(int)kind].Value));
        Wait(all, meanwhile);
    }

    /// <summary>What a later process will spend on them all: little, if the driver has kept what it compiled.</summary>
    public TimeSpan TimeToLoadAgain()
    {
        AwaitAll();
        long start = Stopwatch.GetTimestamp();
        ILoadedKernel[] copies = Task.WhenAll(Kinds.Select(Start)).GetAwaiter().GetResult();
        TimeSpan time = Stopwatch.GetElapsedTime(start);
        foreach (ILoadedKernel copy in copies)
        {
            time += copy.TimeGenerating;
            copy.Dispose();
        }

        return time;
    }

    public void Launch(KernelKind kind, AcceleratorStream stream, int groups, in KernelArguments arguments)
    {
        int crowded = kind == KernelKind.Chains ? GroupSize.Chain : GroupSize.WideJob;
        int wanted = groups > accelerator.NumMultiprocessors ? crowded : GroupSize.Lone;
        Await(kind).Launch(stream, groups, Math.Min(ThreadsOf(kind), wanted), arguments);
    }

    public void Dispose()
    {
        foreach (Task<ILoadedKernel> kernel in kernels.Where(lazy => lazy.IsValueCreated).Select(lazy => lazy.Value))
        {
            // A compiler cannot be stopped, and needs its accelerator to the end.
            Task.WaitAny(kernel);
            if (kernel.IsCompletedSuccessfully)
            {
                kernel.Result.Dispose();
            }
        }
    }

    private static void Wait(Task loading, Action? meanwhile)
    {
        while (!loading.IsCompleted && Task.WaitAny([loading], BetweenReports) < 0)
        {
            meanwhile?.Invoke();
        }

        loading.GetAwaiter().GetResult();
    }

    private int ThreadsOf(KernelKind kind) => Math.Min(mostThreads, GroupSize.Largest(kind));

    private Task<ILoadedKernel> Start(KernelKind kind) => OwnThread.Run(() => Load(kind));

    private ILoadedKernel Load(KernelKind kind)
    {
        Interlocked.Increment(ref loading);
        try
        {
            return accelerator is CudaAccelerator cuda
                ? new PtxKernel(cuda, kind)
                : new GeneratedKernel(accelerator, kind, ThreadsOf(kind), edit);
        }
        catch (Exception failure)
            when (failure is AcceleratorException or InternalCompilerException or NotSupportedException)
        {
            throw new DeviceException(
                $"a kernel could not be compiled for {accelerator.Name}: {failure.Message}",
                failure
            );
        }
        finally
        {
            Interlocked.Decrement(ref loading);
        }
    }
}
