namespace Qtt.Devices.Jobs;

/// <summary>
/// A matrix for each pair of an inner and an outer count: entry (i, j) of the first is at
/// Offset + i·RowStride + j·ColumnStride, and each count moves it on by its step.
/// </summary>
internal readonly record struct Operand(long Offset, int RowStride, int ColumnStride, int InnerStep, int OuterStep);

/// <summary>C = Alpha·A·B, of Rows × Depth times Depth × Columns, Inner × Outer times.</summary>
internal readonly record struct Product(
    Operand A,
    Operand B,
    Operand C,
    int Rows,
    int Depth,
    int Columns,
    int Inner,
    int Outer,
    double Alpha
);
