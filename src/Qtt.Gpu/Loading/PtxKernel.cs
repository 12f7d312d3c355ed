using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>A kernel on CUDA. The driver compiles its PTX for the card, and keeps the result on disk.</summary>
internal sealed unsafe class PtxKernel : ILoadedKernel
{
    // CU_LAUNCH_PARAM_BUFFER_POINTER, CU_LAUNCH_PARAM_BUFFER_SIZE and CU_LAUNCH_PARAM_END of cuda.h.
    private const nint BufferFollows = 1;
    private const nint SizeFollows = 2;
    private const nint End = 0;

    private readonly CudaAccelerator accelerator;
    private readonly nint module;
    private readonly nint function;

    public PtxKernel(CudaAccelerator accelerator, KernelKind kind)
    {
        this.accelerator = accelerator;
        string ptx = Ptx.Of(kind);
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        CudaError status = Driver.LoadModule(out module, ptx, out string? log);
        if (status != CudaError.CUDA_SUCCESS)
        {
            string said = log?.Split('\0')[0].Trim() ?? "";
            throw new NotSupportedException(Driver.GetErrorString(status) + (said.Length > 0 ? $" ({said})" : ""));
        }

        CudaException.ThrowIfFailed(Driver.GetModuleFunction(out function, module, Ptx.EntryName(ptx)));
    }

    public TimeSpan TimeGenerating => TimeSpan.Zero;

    private static CudaAPI Driver => CudaAPI.CurrentAPI;

    public void Launch(AcceleratorStream stream, int groups, int threads, in KernelArguments arguments)
    {
        Parameters parameters = new(
            View.Of(arguments.Heap),
            View.Of(arguments.Program),
            arguments.Chains,
            arguments.FirstGroup
        );
        nint size = sizeof(Parameters);
        nint* extra = stackalloc nint[] { BufferFollows, (nint)(&parameters), SizeFollows, (nint)(&size), End };
        nint queue = ((CudaStream)stream).StreamPtr;
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        CudaException.ThrowIfFailed(
            Driver.LaunchKernel(function, groups, 1, 1, threads, 1, 1, 0, queue, 0, (nint)extra)
        );
    }

    public void Dispose()
    {
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        CudaException.ThrowIfFailed(Driver.DestroyModule(module));
    }

    /// <summary>Laid out as the PTX declares them.</summary>
    private readonly record struct Parameters(View Heap, View Program, int Chains, int FirstGroup);

    private readonly record struct View(nint Start, long Length)
    {
        public static View Of<T>(ArrayView<T> view)
            where T : unmanaged => new(view.LoadEffectiveAddressAsPtr(), view.Length);
    }
}
