using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Runtime;

namespace Qtt.Kernels;

internal enum KernelKind
{
    Chains,
    NarrowJobs,
    WideJobs,
}

/// <summary>The sizes of groups, in threads.</summary>
internal static class GroupSize
{
    /// <summary>For groups that each have a multiprocessor to themselves. It leaves a thread 128 registers.</summary>
    public const int Lone = 512;

    /// <summary>For groups that share one.</summary>
    public const int Chain = 256;
    public const int WideJob = 128;
    public const int NarrowJob = 64;

    /// <summary>So many narrow groups fit on a multiprocessor, with the registers of a lone group.</summary>
    public const int NarrowJobsTogether = Lone / NarrowJob;

    public static int Largest(KernelKind kind) => kind == KernelKind.NarrowJobs ? NarrowJob : Lone;
}

/// <summary>
/// Runs ILGPU's compiler: for CUDA when the project is built, and for other devices at their first use.
/// </summary>
internal static class KernelCompiler
{
    /// <summary>O2 is not safe: it moves loads across barriers.</summary>
    public static Context CreateContext(Action<Context.Builder> enable) =>
        Context.Create(builder =>
            enable(builder.Optimize(OptimizationLevel.O1).Inlining(InliningMode.Aggressive).Profiling())
        );

    /// <summary>
    /// The size of groups, and how many share a multiprocessor, are declared, so that a driver's compiler keeps the
    /// registers within what they may have.
    /// </summary>
    public static CompiledKernel Compile(Backend backend, KernelKind kind, int threads, int sharedBytes)
    {
        Delegate run = kind switch
        {
            KernelKind.NarrowJobs => JobKernel.RunNarrow,
            KernelKind.WideJobs => JobKernel.RunWide,
            _ when sharedBytes >= ChainKernel.RoomySharedLength * sizeof(double) => ChainKernel.RunRoomy,
            _ => ChainKernel.Run,
        };
        int? together = kind == KernelKind.NarrowJobs ? GroupSize.NarrowJobsTogether : null;
        EntryPointDescription entryPoint = EntryPointDescription.FromExplicitlyGroupedKernel(run.Method);
        return backend.Compile(entryPoint, new KernelSpecialization(threads, together));
    }
}
