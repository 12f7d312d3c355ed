using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// A skeleton too large for one group. One group eliminates within a panel of the columns with the largest entries,
/// for as long as its pivots stay near the largest of all. Its basis L then updates both the matrix and the basis so
/// far by one product each: X −= L·X[pivot rows].
/// </summary>
internal sealed class BlockedLu
{
    // A pivot is the largest entry of its column, and at least this share of the largest when its panel was picked.
    private const double ShareOfLargest = 0.25;

    private readonly DeviceMatrix matrix;
    private readonly Instruction whole;
    private readonly DeviceMatrix ones;
    private readonly PanelWork work;
    private readonly DeviceMatrix pivotRows;
    private readonly DeviceMatrix panelScratch;
    private readonly double[] outcome = new double[OutcomeSlot.Length];
    private int count;

    /// <summary>The instruction is that which one group would have run.</summary>
    public BlockedLu(
        in DeviceMatrix matrix,
        in Instruction whole,
        in DeviceMatrix ones,
        Tuning tuning,
        ScratchSource scratch
    )
    {
        this.matrix = matrix;
        this.whole = whole;
        this.ones = ones;
        work = new PanelWork(matrix, tuning, scratch);
        pivotRows = scratch(2 * work.Width, matrix.Columns);
        Instruction widest = Instructions.On(OperationCode.Skeleton, work.Panel(0, work.Width));
        panelScratch = scratch(1, FullPivotLu.Length(widest));
    }

    private DeviceMatrix Basis => new(whole.B.Offset, work.Steps, matrix.Rows, whole.B.RowStride, whole.B.ColumnStride);

    public IEnumerable<Stage> Run()
    {
        yield return Stage.Of(Instructions.ByColumnBlocks(work.Measuring(Measure.Largest, 0)));
        double norm = 0;
        while (true)
        {
            yield return Stage.Of(work.Picking(0, work.Width), OnPanel(norm)).Reading(whole.Slot, outcome);
            norm = count == 0 ? outcome[OutcomeSlot.Norm] : norm;
            int added = (int)outcome[OutcomeSlot.Rank];
            if (added == 0)
            {
                break;
            }

            Stage update = Stage.Of(
                Instructions.ByColumnBlocks([.. Eliminate(matrix, added, 0), work.Measuring(Measure.Largest, 0)])
            );
            DeviceMatrix earlier = Basis.RowRange(0, count).Transposed;
            yield return count == 0
                ? update
                : update.With(Instructions.ByColumnBlocks(Eliminate(earlier, added, work.Width)));
            count += added;
        }

        // The last panel held the largest entry that is left.
        yield return Stage.Of(
            Reporting(OutcomeSlot.Rank, count),
            Reporting(OutcomeSlot.Discarded, outcome[OutcomeSlot.Norm]),
            Reporting(OutcomeSlot.Norm, norm)
        );
    }

    private Instruction OnPanel(double norm) =>
        Instructions.On(OperationCode.Skeleton, work.Panel(0, work.Width)) with
        {
            B = whole.B.From(count, 0),
            C = whole.C.From(0, count),
            Depth = Math.Min(work.Steps, whole.Depth) - count,
            Count = count == 0 ? 1 : 0,
            Absolute = Math.Max(whole.Absolute, whole.Relative * norm),
            Relative = count == 0 ? whole.Relative : 0,
            Alpha = ShareOfLargest,
            Slot = whole.Slot,
            Scratch = panelScratch.Offset,
        };

    private Instruction[] Eliminate(in DeviceMatrix target, int added, int firstSpareRow)
    {
        DeviceMatrix picked = pivotRows.RowRange(firstSpareRow, added).ColumnRange(0, target.Columns);
        Instruction pick = Instructions.On(OperationCode.PickRows, target, default, picked, 1) with
        {
            B = whole.C.From(0, count),
        };
        return [pick, Instructions.Tiled(Basis.RowRange(count, added).Transposed, picked, target, -1, 1)];
    }

    private Instruction Reporting(int place, double value) =>
        Instructions.Filled(ones, DeviceMatrix.Dense(whole.Slot + place, 1, 1), value);
}
