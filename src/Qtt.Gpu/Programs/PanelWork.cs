using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>Gives memory that lasts until the launch.</summary>
internal delegate DeviceMatrix ScratchSource(long rows, long columns);

/// <summary>
/// What a blocked QR and a blocked LU share: the columns' sizes, and a panel of the largest, which one group factors.
/// </summary>
internal sealed class PanelWork
{
    private readonly DeviceMatrix matrix;
    private readonly DeviceMatrix sizes;
    private readonly DeviceMatrix panel;

    public PanelWork(in DeviceMatrix matrix, Tuning tuning, ScratchSource scratch)
    {
        this.matrix = matrix;

        // A panel is narrower where one group would take too long over it.
        double byRows = Math.Sqrt(tuning.LongestLaunch / 2 / matrix.Rows);
        double byColumns = tuning.LongestLaunch / 2 / matrix.Columns;
        Width = (int)Math.Clamp(Math.Min(byRows, byColumns), 1, Math.Min(tuning.Panel, Steps));
        panel = scratch(matrix.Rows, Width);
        sizes = scratch(1, Panels.Sizes + (2L * matrix.Columns));
    }

    public int Width { get; }

    public int Steps => Math.Min(matrix.Rows, matrix.Columns);

    /// <summary>See <see cref="Panels"/>.</summary>
    public long Sizes => sizes.Offset;

    public DeviceMatrix InverseUnit => sizes.ColumnRange(Panels.InverseUnit, 1);

    /// <summary>The panel for the rows from the first on.</summary>
    public DeviceMatrix Panel(int firstRow, int width) => panel.Reshaped(matrix.Rows - firstRow, width);

    public Instruction Measuring(Measure measure, int firstRow) =>
        OnRows(OperationCode.MeasureColumns, firstRow) with
        {
            Count = (int)measure,
        };

    public Instruction Tallying(Measure measure, int rank, long slot) =>
        OnRows(OperationCode.Tally, 0) with
        {
            Count = (int)measure,
            Depth = rank,
            Slot = slot,
        };

    public Instruction Picking(int firstRow, int width) =>
        OnRows(OperationCode.PickColumns, firstRow) with
        {
            B = Instructions.InHeap(Panel(firstRow, width)),
            Count = width,
        };

    private Instruction OnRows(OperationCode code, int firstRow) =>
        Instructions.On(code, matrix.RowRange(firstRow, matrix.Rows - firstRow)) with
        {
            Scratch = Sizes,
        };
}
