using ILGPU;
using ILGPU.Runtime;
using Qtt.Devices;
using Qtt.Kernels;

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
    /// <summary>Whether BLAS can describe the operands, and each repeat is worth a launch of its own.</summary>
    public static bool Suits(in Instruction product) =>
        product.Code == OperationCode.ContractTiled
        && product.Count <= 16
        && product.C.ColumnStride == 1
        && product.C.RowStride >= product.Columns
        && IsPlain(product.A, product.Rows, product.Depth)
        && IsPlain(product.B, product.Depth, product.Columns);

    /// <summary>Products in every layout, by whatever the device would use.</summary>
    public static double[] Samples(Device device)
    {
        const int Rows = 37;
        const int Depth = 29;
        const int Columns = 43;
        using Workspace workspace = device.Open(WorkspaceLimits.Default);
        double[] entries = [.. Enumerable.Range(0, Rows * Columns).Select(index => Math.Sin(index * 0.7))];
        DeviceMatrix values = workspace.Upload(entries, Rows, Columns);
        DeviceMatrix sum = workspace.Zeros(Rows, Columns);
        for (int layout = 0; layout < 4; layout++)
        {
            DeviceMatrix a = layout % 2 == 0 ? values.Reshaped(Rows, Depth) : values.Reshaped(Depth, Rows).Transposed;
            DeviceMatrix b = layout < 2 ? values.Reshaped(Depth, Columns) : values.Reshaped(Columns, Depth).Transposed;
            workspace.Multiply(a, b, sum, 1 + layout, 0.5, Repeat.Once);
        }

        return workspace.Download(sum);
    }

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

    private static bool IsPlain(HeapMatrix matrix, int rows, int columns) =>
        matrix.ColumnStride == 1 ? matrix.RowStride >= columns : matrix.RowStride == 1 && matrix.ColumnStride >= rows;
}
