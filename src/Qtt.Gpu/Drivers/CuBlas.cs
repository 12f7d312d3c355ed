using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Qtt.Gpu;

/// <summary>The four calls of cuBLAS that are needed. ILGPU's own binding does not know version 13.</summary>
internal sealed unsafe class CuBlas : IDisposable
{
    private static readonly int[] Versions = [13, 12, 11, 10];

    private readonly Accelerator accelerator;
    private readonly delegate* unmanaged<nint, int> destroy;
    private readonly delegate* unmanaged<nint, nint, int> setStream;
    private readonly delegate* unmanaged<
        nint,
        int,
        int,
        int,
        int,
        int,
        double*,
        nint,
        int,
        nint,
        int,
        double*,
        nint,
        int,
        int> gemm;
    private readonly nint handle;
    private readonly Lock turn = new();

    private CuBlas(Accelerator accelerator, nint library)
    {
        this.accelerator = accelerator;
        destroy = (delegate* unmanaged<nint, int>)NativeLibrary.GetExport(library, "cublasDestroy_v2");
        setStream = (delegate* unmanaged<nint, nint, int>)NativeLibrary.GetExport(library, "cublasSetStream_v2");
        gemm = (delegate* unmanaged<
            nint,
            int,
            int,
            int,
            int,
            int,
            double*,
            nint,
            int,
            nint,
            int,
            double*,
            nint,
            int,
            int>)
            NativeLibrary.GetExport(library, "cublasDgemm_v2");
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        nint created = 0;
        Require(((delegate* unmanaged<nint*, int>)NativeLibrary.GetExport(library, "cublasCreate_v2"))(&created));
        handle = created;
    }

    /// <summary>The newest version that is installed and starts with this driver; null if none does.</summary>
    public static CuBlas? TryLoad(CudaAccelerator accelerator) =>
        Versions.Select(version => TryLoad(accelerator, version)).FirstOrDefault(blas => blas is not null);

    public void Gemm(AcceleratorStream stream, ArrayView<double> heap, GemmCall call)
    {
        nint At(long offset) => heap.SubView(offset).LoadEffectiveAddressAsPtr();

        double alpha = call.Alpha;
        double beta = call.Beta;

        // One handle serves every build, so its stream is set for each call.
        lock (turn)
        {
            using ScopedAcceleratorBinding binding = accelerator.BindScoped();
            Require(setStream(handle, ((CudaStream)stream).StreamPtr));
            Require(
                gemm(
                    handle,
                    call.TransposeA ? 1 : 0,
                    call.TransposeB ? 1 : 0,
                    call.M,
                    call.N,
                    call.K,
                    &alpha,
                    At(call.A),
                    call.Lda,
                    At(call.B),
                    call.Ldb,
                    &beta,
                    At(call.C),
                    call.Ldc
                )
            );
        }
    }

    public void Dispose() => destroy(handle);

    private static CuBlas? TryLoad(Accelerator accelerator, int version)
    {
        try
        {
            nint library = CudaSupport.LoadFirst([$"libcublas.so.{version}", $"cublas64_{version}"]);
            return library == 0 ? null : new CuBlas(accelerator, library);
        }
        catch (Exception failure) when (failure is EntryPointNotFoundException or DeviceException)
        {
            return null;
        }
    }

    private static void Require(int status)
    {
        if (status != 0)
        {
            throw new DeviceException($"cuBLAS failed with status {status}");
        }
    }
}
