using System.Runtime.InteropServices;

namespace Qtt.Benchmarks;

/// <summary>The system's OpenBLAS, with its LAPACK, through the Fortran interface. Matrices are column-major.</summary>
internal static class OpenBlas
{
    private const string Library = "libopenblas.so.0";

    [DllImport(Library, EntryPoint = "openblas_set_num_threads")]
    public static extern void SetThreads(int count);

    [DllImport(Library, EntryPoint = "dgemm_")]
    public static extern void Gemm(
        in byte transposeA,
        in byte transposeB,
        in int m,
        in int n,
        in int k,
        in double alpha,
        double[] a,
        in int lda,
        double[] b,
        in int ldb,
        in double beta,
        double[] c,
        in int ldc
    );

    [DllImport(Library, EntryPoint = "dgeqrf_")]
    public static extern void Qr(
        in int m,
        in int n,
        double[] a,
        in int lda,
        double[] tau,
        double[] work,
        in int length,
        out int info
    );

    [DllImport(Library, EntryPoint = "dorgqr_")]
    public static extern void FormQ(
        in int m,
        in int n,
        in int k,
        double[] a,
        in int lda,
        double[] tau,
        double[] work,
        in int length,
        out int info
    );

    [DllImport(Library, EntryPoint = "dgesdd_")]
    public static extern void Svd(
        in byte job,
        in int m,
        in int n,
        double[] a,
        in int lda,
        double[] s,
        double[] u,
        in int ldu,
        double[] vt,
        in int ldvt,
        double[] work,
        in int length,
        int[] indices,
        out int info
    );
}
