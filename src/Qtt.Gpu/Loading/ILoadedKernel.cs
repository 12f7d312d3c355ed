using ILGPU;
using ILGPU.Runtime;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>What every kernel takes: see <see cref="ChainKernel"/>.</summary>
internal readonly record struct KernelArguments(
    ArrayView<double> Heap,
    ArrayView<Instruction> Program,
    int Chains,
    int FirstGroup
);

/// <summary>A kernel that a driver has accepted. Several threads may launch it.</summary>
internal interface ILoadedKernel : IDisposable
{
    /// <summary>What each process spends on it in ILGPU's compiler.</summary>
    TimeSpan TimeGenerating { get; }

    void Launch(AcceleratorStream stream, int groups, int threads, in KernelArguments arguments);
}
