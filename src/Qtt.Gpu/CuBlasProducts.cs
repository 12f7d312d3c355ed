using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qtt.Kernels;
using Blas = ILGPU.Runtime.Cuda.CuBlas<ILGPU.Runtime.Cuda.CuBlasPointerModeHandlers.AutomaticMode>;

namespace Qtt.Gpu;

/// <summary>A column-major GEMM call, in BLAS's own terms, with offsets into the heap.</summary>
internal readonly record struct GemmCall(
    bool TransposeA,
    bool TransposeB,
    int M,
    int N,
    int K,
    double Alpha,
    long A,
    int Lda,
    long B,
    int Ldb,
    double Beta,
    long C,
    int Ldc
);

/// <summary>Large products by a BLAS library.</summary>
internal sealed class CuBlasProducts(Action<AcceleratorStream, ArrayView<double>, GemmCall> gemm, IDisposable? library)
    : IDisposable
{
    /// <summary>cuBLAS 10, 11 or 12, if one is installed.</summary>
    public static CuBlasProducts? TryLoad(CudaAccelerator accelerator)
    {
        try
        {
            Blas blas = new(accelerator);
            return new CuBlasProducts((stream, heap, call) => Gemm(blas, stream, heap, call), blas);
        }
        catch (Exception failure) when (IsUnusableLibrary(failure))
        {
            return null;
        }
    }

    /// <summary>Whether BLAS can describe the operands, and each repeat is worth a launch of its own.</summary>
    public static bool Suits(in Instruction product) =>
        product.Code == OperationCode.ContractTiled
        && product.Count <= 16
        && product.C.ColumnStride == 1
        && product.C.RowStride >= product.Columns
        && IsPlain(product.A, product.Rows, product.Depth)
        && IsPlain(product.B, product.Depth, product.Columns);

    /// <summary>A row-major matrix is its own transpose in column-major, so C = A·B is done as Cᵀ = Bᵀ·Aᵀ.</summary>
    public void Multiply(AcceleratorStream stream, ArrayView<double> heap, in Instruction product)
    {
        HeapMatrix a = product.A;
        HeapMatrix b = product.B;
        HeapMatrix c = product.C;
        for (long copy = 0; copy < product.Count; copy++)
        {
            GemmCall call = new(
                TransposeA: b.ColumnStride != 1,
                TransposeB: a.ColumnStride != 1,
                M: product.Columns,
                N: product.Rows,
                K: product.Depth,
                Alpha: product.Alpha,
                A: b.Offset + (copy * product.StepB),
                Lda: Math.Max(b.RowStride, b.ColumnStride),
                B: a.Offset + (copy * product.StepA),
                Ldb: Math.Max(a.RowStride, a.ColumnStride),
                Beta: product.Beta,
                C: c.Offset + (copy * product.StepC),
                Ldc: c.RowStride
            );
            gemm(stream, heap, call);
        }
    }

    public void Dispose() => library?.Dispose();

    private static void Gemm(Blas blas, AcceleratorStream stream, ArrayView<double> heap, GemmCall call)
    {
        // One handle serves every build, so its stream is set for each call.
        lock (blas)
        {
            blas.Stream = (CudaStream)stream;
            blas.Gemm(
                Operation(call.TransposeA),
                Operation(call.TransposeB),
                call.M,
                call.N,
                call.K,
                call.Alpha,
                heap.SubView(call.A),
                call.Lda,
                heap.SubView(call.B),
                call.Ldb,
                call.Beta,
                heap.SubView(call.C),
                call.Ldc
            );
        }
    }

    private static CuBlasOperation Operation(bool transpose) =>
        transpose ? CuBlasOperation.Transpose : CuBlasOperation.NonTranspose;

    private static bool IsUnusableLibrary(Exception failure) =>
        failure is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException or CuBlasException;

    private static bool IsPlain(HeapMatrix matrix, int rows, int columns) =>
        matrix.ColumnStride == 1 ? matrix.RowStride >= columns : matrix.RowStride == 1 && matrix.ColumnStride >= rows;
}
