using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace Qtt.Gpu;

/// <summary>The four calls of cuBLAS that are needed. ILGPU's own binding does not know version 13.</summary>
internal sealed unsafe class CuBlas : IDisposable
{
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

    /// <summary>Null if the file is a bare name that the system does not find.</summary>
    public static CuBlasProducts? Start(CudaAccelerator accelerator, string file)
    {
        try
        {
            CuBlas blas = new(accelerator, NativeLibrary.Load(file));
            return new CuBlasProducts(blas.Gemm, blas);
        }
        catch (Exception failure) when (failure is TypeLoadException or BadImageFormatException)
        {
            // The loader's own reason comes last. It names a file that it found by its path, and a missing part by that
            // name.
            string reason = failure.Message.Trim().Split('\n')[^1];
            bool blamesTheName = reason.StartsWith($"{file}:", StringComparison.Ordinal) || !OperatingSystem.IsLinux();
            return blamesTheName && !Path.IsPathRooted(file) ? null : throw new DeviceException(reason, failure);
        }
    }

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

    /// <summary>It frees memory in whichever context the thread has.</summary>
    public void Dispose()
    {
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        destroy(handle);
    }

    private static void Require(int status)
    {
        if (status != 0)
        {
            string cause = status switch
            {
                1 => ": it could not start (is it newer than the driver?)",
                3 => ": it is out of memory",
                8 => ": it has no code for this card (is it older than the card?)",
                _ => "",
            };
            throw new DeviceException($"cuBLAS failed with status {status}{cause}");
        }
    }
}
