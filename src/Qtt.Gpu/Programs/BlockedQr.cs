using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// A QR too large for one group, as a sequence of launches. One group factors a panel of the largest columns into
/// reflections, I − V·T·Vᵀ; then each group applies those to its own columns by three products. R is left in the
/// matrix's first rows. The host reads only norms.
/// </summary>
internal sealed class BlockedQr
{
    private readonly DeviceMatrix matrix;
    private readonly long slot;
    private readonly Tuning tuning;
    private readonly DeviceMatrix reflections;
    private readonly DeviceMatrix triangles;
    private readonly DeviceMatrix products;
    private readonly DeviceMatrix panelScratch;
    private readonly double[] outcome = new double[OutcomeSlot.Length];

    /// <summary>Takes its scratch now, since the launches come after the caller has moved on.</summary>
    public BlockedQr(in DeviceMatrix matrix, long slot, in DeviceMatrix ones, Tuning tuning, ScratchSource scratch)
    {
        this.matrix = matrix;
        this.slot = slot;
        this.tuning = tuning;
        Ones = ones;
        Work = new PanelWork(matrix, tuning, scratch);
        reflections = scratch(matrix.Rows, Work.Steps);
        triangles = scratch(Work.Steps, Work.Width);
        products = scratch(2 * Work.Width, matrix.Columns);
        Instruction widest = Instructions.On(OperationCode.Factorize, Work.Panel(0, Work.Width)) with
        {
            Count = (int)FactorKind.Reflections,
        };
        panelScratch = scratch(1, GroupFactorization.Length(widest) + OutcomeSlot.Length);
    }

    public PanelWork Work { get; }

    public DeviceMatrix Ones { get; }

    /// <summary>The reflections made so far.</summary>
    public int Count { get; private set; }

    public DeviceMatrix Triangle => matrix.RowRange(0, Count);

    /// <summary>An exact QR, which never waits.</summary>
    public IEnumerable<Stage> Whole(DeviceMatrix? basis, DeviceMatrix? weights)
    {
        foreach (Stage stage in Triangularize(null))
        {
            yield return stage;
        }

        if (weights is { } rows)
        {
            yield return Stage.Of(Spread(Instructions.Scaled(Ones, Triangle, rows)));
        }

        foreach (Stage stage in basis is { } wanted ? FormBasis(wanted) : [])
        {
            yield return stage;
        }
    }

    /// <summary>With a cut, it waits after each panel, and stops once the rest is within it.</summary>
    public IEnumerable<Stage> Triangularize(Cut? cut)
    {
        bool waits = cut is not null;
        yield return Stage.Of(Instructions.ByColumnBlocks(Work.Measuring(Measure.Largest, 0)));
        yield return Stage.Of(Work.Tallying(Measure.Largest, 0, slot));
        yield return Stage.Of(Instructions.ByColumnBlocks(Work.Measuring(Measure.Squares, 0)));
        while (true)
        {
            Instruction tally = Work.Tallying(Measure.Squares, Count, slot);
            if (waits || Count == Work.Steps)
            {
                yield return waits ? Stage.Of(tally).Reading(slot, outcome) : Stage.Of(tally);
            }

            if (Count == Work.Steps || (cut is { } limit && IsEnough(limit)))
            {
                yield break;
            }

            int width = Math.Min(Work.Width, Work.Steps - Count);
            yield return Stage.Of([tally, Work.Picking(Count, width), .. FactorPanel(width)]);

            Instruction[] reflect = Reflect(Count, matrix.RowRange(Count, matrix.Rows - Count), transposed: true);
            Count += width;
            yield return Stage.Of(Instructions.ByColumnBlocks([.. reflect, Work.Measuring(Measure.Squares, Count)]));
        }
    }

    /// <summary>Writes Qᵀ, by applying the panels, last first, to the identity.</summary>
    public IEnumerable<Stage> FormBasis(DeviceMatrix basis)
    {
        DeviceMatrix rows = basis.RowRange(0, Count);
        yield return Stage.Of(Spread(Instructions.Filled(Ones, rows, 0)));
        yield return Stage.Of(Instructions.Filled(Ones, rows.Diagonal, 1));
        for (int first = (Count - 1) / Work.Width * Work.Width; first >= 0; first -= Work.Width)
        {
            DeviceMatrix moved = rows.Transposed.RowRange(first, matrix.Rows - first).ColumnRange(first, Count - first);
            yield return Stage.Of(Instructions.ByColumnBlocks(Reflect(first, moved, transposed: false)));
        }
    }

    public Instruction Spread(in Instruction whole) => Instructions.Spread(whole, tuning.LongestAlone / 4);

    private bool IsEnough(Cut cut)
    {
        double norm = outcome[OutcomeSlot.Norm];
        return !double.IsFinite(norm) || (Count > 0 && outcome[OutcomeSlot.Discarded] <= cut.Threshold(norm));
    }

    private (DeviceMatrix V, DeviceMatrix T) PanelFrom(int first)
    {
        int width = Math.Min(Work.Width, Work.Steps - first);
        DeviceMatrix v = reflections.RowRange(first, matrix.Rows - first).ColumnRange(first, width);
        return (v, triangles.RowRange(first, width).ColumnRange(0, width));
    }

    private Instruction[] FactorPanel(int width)
    {
        (DeviceMatrix v, DeviceMatrix t) = PanelFrom(Count);
        Instruction factor = Instructions.On(OperationCode.Factorize, Work.Panel(Count, width)) with
        {
            B = Instructions.InHeap(v),
            Count = (int)FactorKind.Reflections,
            Depth = width,
            Absolute = -1,
            Slot = panelScratch.Offset + panelScratch.Count - OutcomeSlot.Length,
            Scratch = panelScratch.Offset,
        };
        Instruction overlaps = Instructions.Tiled(v.Transposed, v, t, 1, 0);
        Instruction invert = Instructions.On(OperationCode.InvertTriangle, t) with { C = Instructions.InHeap(t) };
        return [factor, .. Instructions.InPieces(overlaps), invert];
    }

    /// <summary>target −= V·T·Vᵀ·target, or the same with Tᵀ.</summary>
    private Instruction[] Reflect(int first, in DeviceMatrix target, bool transposed)
    {
        (DeviceMatrix v, DeviceMatrix t) = PanelFrom(first);
        DeviceMatrix seen = products.RowRange(0, t.Rows).ColumnRange(0, target.Columns);
        DeviceMatrix mixed = products.RowRange(t.Rows, t.Rows).ColumnRange(0, target.Columns);
        return
        [
            Instructions.Tiled(v.Transposed, target, seen, 1, 0),
            Instructions.Tiled(transposed ? t.Transposed : t, seen, mixed, 1, 0),
            Instructions.Tiled(v, mixed, target, -1, 1),
        ];
    }
}
