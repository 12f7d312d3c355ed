using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>A column-major GEMM call, in BLAS's own terms, with offsets into the heap.</summary>
internal readonly record struct GemmCall(bool TransposeA, bool TransposeB, int M, int N, int K, double Alpha, long A, int Lda, long B, int Ldb, double Beta, long C, int Ldc);

/// <summary>Large products by a BLAS library.</summary>
internal sealed class CuBlasProducts(Action<AcceleratorStream, ArrayView<double>, GemmCall> gemm, IDisposable? library) : IDisposable
{
    /// <summary>cuBLAS 10, 11 or 12, if one is installed.</summary>
    public static CuBlasProducts? TryLoad(CudaAccelerator accelerator)
    {
        static CuBlasOperation Operation(bool transpose) => transpose ? CuBlasOperation.Transpose : CuBlasOperation.NonTranspose;

        try
        {
            CuBlas<CuBlasPointerModeHandlers.AutomaticMode> blas = new(accelerator);
            return new CuBlasProducts(
                (stream, heap, call) =>
                {
                    // One handle serves every build, so its stream is set for each call.
                    lock (blas)
                    {
                        blas.Stream = (CudaStream)stream;
                        blas.Gemm(
                            Operation(call.TransposeA), Operation(call.TransposeB), call.M, call.N, call.K, call.Alpha, heap.SubView(call.A), call.Lda, heap.SubView(call.B), call.Ldb, call.Beta, heap.SubView(call.C), call.Ldc);
                    }
                },
                blas);
        }
        catch (Exception failure) when (failure is DllNotFoundException or EntryPointNotFoundException or BadImageFormatException or CuBlasException)
        {
            return null;
        }
    }

    /// <summary>Whether BLAS can describe the operands, and each repeat is worth a launch of its own.</summary>
    public static bool Suits(in Instruction product) =>
        product.Code == OperationCode.ContractTiled && product.Count <= 16 && product.C.ColumnStride == 1 && product.C.RowStride >= product.Columns
        && IsPlain(product.A, product.Rows, product.Depth) && IsPlain(product.B, product.Depth, product.Columns);

    /// <summary>A row-major matrix is its own transpose in column-major, so C = A·B is done as Cᵀ = Bᵀ·Aᵀ.</summary>
    public void Multiply(AcceleratorStream stream, ArrayView<double> heap, in Instruction product)
    {
        (HeapMatrix a, HeapMatrix b, HeapMatrix c) = (product.A, product.B, product.C);
        for (long copy = 0; copy < product.Count; copy++)
        {
            gemm(stream, heap, new GemmCall(
                b.ColumnStride != 1, a.ColumnStride != 1, product.Columns, product.Rows, product.Depth, product.Alpha,
                b.Offset + (copy * product.StepB), Math.Max(b.RowStride, b.ColumnStride),
                a.Offset + (copy * product.StepA), Math.Max(a.RowStride, a.ColumnStride),
                product.Beta, c.Offset + (copy * product.StepC), c.RowStride));
        }
    }

    public void Dispose() => library?.Dispose();

    private static bool IsPlain(HeapMatrix matrix, int rows, int columns) =>
        matrix.ColumnStride == 1 ? matrix.RowStride >= columns : matrix.RowStride == 1 && matrix.ColumnStride >= rows;
}
