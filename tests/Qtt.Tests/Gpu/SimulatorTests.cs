using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qtt.Gpu;

namespace Qtt.Tests.Gpu;

/// <summary>The simulated card itself, on kernels that are not the product's.</summary>
public class SimulatorTests
{
    private const int Threads = 70;

    [Fact(Explicit = true)]
    public void ItRunsBranchesLoopsLocalArraysAndSharedMemory()
    {
        static double Expected(int thread) =>
            Enumerable.Range(0, thread % 7).Sum(k => k % 3 == 0 ? -Math.Sqrt(k + thread) : (thread - 40) / (k + 1));

        Assert.Equal(Enumerable.Range(0, Threads).Reverse().Select(Expected), Run(Mixed, 0));
    }

    [Theory(Explicit = true)]
    [InlineData(1, CudaError.CUDA_ERROR_ILLEGAL_ADDRESS)]
    [InlineData(2, CudaError.CUDA_ERROR_ILLEGAL_ADDRESS)]
    [InlineData(3, CudaError.CUDA_ERROR_LAUNCH_FAILED)]
    [InlineData(4, CudaError.CUDA_ERROR_LAUNCH_FAILED)]
    public void ItCatchesStrayAccessesAndDivergentBarriers(int fault, CudaError error) =>
        Assert.Equal(error.ToString(), Assert.Throws<CudaException>(() => Run(Faulty, fault)).Error);

    private static void Mixed(ArrayView<double> values, int start)
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(Threads);
        double[] terms = new double[7];
        int thread = Group.IdxX;
        for (int k = start; k < thread % 7; k++)
        {
            terms[k] = k % 3 == 0 ? -Math.Sqrt(k + thread) : (thread - 40) / (k + 1);
        }

        shared[thread] = 0;
        for (int k = start; k < thread % 7; k++)
        {
            shared[thread] += terms[k];
        }

        Group.Barrier();
        values[thread] = shared[Threads - 1 - thread];
    }

    /// <summary>One past the heap; one past shared memory; a barrier for half a warp; and one for one warp.</summary>
    private static void Faulty(ArrayView<double> values, int fault)
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(Threads);
        shared[Group.IdxX + (fault == 2 ? 1 : 0)] = 1;
        if (((fault == 3) & (Group.IdxX % 2 == 0)) | ((fault == 4) & (Group.IdxX < 32)))
        {
            Group.Barrier();
        }

        values[Group.IdxX + (fault == 1 ? 1 : 0)] = shared[Group.IdxX];
    }

    /// <summary>A fault loses the context, so each run has its own, and leaves it undisposed if it is lost.</summary>
    private static double[] Run(Action<ArrayView<double>, int> kernel, int argument)
    {
        Assert.SkipUnless(TestDevices.OnSimulatedCard, "a real card is not to be given faulty kernels");
        Backend cuda = Backends.Of(Backends.Cuda);
        using Context context = Qtt.Kernels.KernelCompiler.CreateContext(_ => { });
        Accelerator accelerator = cuda.Devices[0].CreateAccelerator(context);
        MemoryBuffer1D<double, Stride1D.Dense> values = accelerator.Allocate1D<double>(Threads);
        accelerator.LoadStreamKernel(kernel)(new KernelConfig(1, Threads), values.View, argument);
        accelerator.Synchronize();
        double[] result = values.GetAsArray1D();
        accelerator.Dispose();
        return result;
    }
}
