using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>An SVD too large for one group: a <see cref="BlockedQr"/>, and then <see cref="BlockJacobi"/>.</summary>
internal sealed class BlockedSvd
{
    // A round's products are sliced to make about so many groups. Each table then adds up its slices' overlaps.
    private const int GroupsOfRound = 300;
    private const int MostSlicesOfOverlaps = 8;

    private readonly BlockedQr qr;
    private readonly Instruction whole;
    private readonly int block;
    private readonly DeviceMatrix joined;
    private readonly DeviceMatrix overlaps;
    private readonly DeviceMatrix rotations;
    private readonly DeviceMatrix counts;

    /// <summary>The instruction is that which one group would have run.</summary>
    public BlockedSvd(BlockedQr qr, in Instruction whole, Tuning tuning, ScratchSource scratch)
    {
        this.qr = qr;
        this.whole = whole;
        block = tuning.JacobiBlock;
        int tables = TablesFor(qr.Work.Steps);
        joined = scratch(2L * block * tables, BasisColumn + (4L * QuadMatrix.QuadsFor(whole.Rows)));
        overlaps = scratch((long)tables * MostSlicesOfOverlaps, BlockJacobi.TileLength);
        rotations = scratch(tables, BlockJacobi.TileLength);
        counts = scratch(tables, 2);
    }

    /// <summary>R's rows are filled up to whole quads.</summary>
    private int BasisColumn => 4 * QuadMatrix.QuadsFor(whole.Columns);

    public IEnumerable<Stage> Run()
    {
        Cut ofQr =
            whole.Absolute < 0
                ? Cut.None
                : new(Precision.ShareOfQr * whole.Absolute, Precision.ShareOfQr * whole.Relative);
        foreach (Stage stage in qr.Triangularize(ofQr))
        {
            yield return stage;
        }

        if (qr.Count == 0)
        {
            yield break;
        }

        int tables = TablesFor(qr.Count);
        yield return Stage.Of(qr.Spread(Instructions.Filled(qr.Ones, joined.RowRange(0, 2 * block * tables), 0)));
        yield return Stage.Of(
            qr.Spread(Instructions.Scaled(qr.Work.InverseUnit, qr.Triangle, joined.ColumnRange(0, whole.Columns)))
        );
        IEnumerable<Stage> basis = whole.B.Exists ? qr.FormBasis(joined.ColumnRange(BasisColumn, whole.Rows)) : [];
        foreach (Stage stage in basis.Concat(Sweeps(tables)))
        {
            yield return stage;
        }

        yield return Stage.Of(
            whole with
            {
                Code = OperationCode.SelectRows,
                A = Instructions.InHeap(joined),
                StepA = qr.Count,
                Scratch = qr.Work.Sizes,
            }
        );
    }

    private int TablesFor(int rows) => (rows + (2 * block) - 1) / (2 * block);

    private IEnumerable<Stage> Sweeps(int tables)
    {
        double[] turned = new double[2 * tables];
        int rounds = new RoundRobin(tables).Rounds;
        for (int sweep = 0; sweep < JacobiSvd.MaxSweeps; sweep++)
        {
            for (int round = 0; round < rounds; round++)
            {
                (Instruction measure, Instruction find, Instruction rotate) = Round(tables, round);
                yield return Stage.Of(measure);
                yield return Stage.Of(find);
                yield return round == rounds - 1 ? Stage.Of(rotate).Reading(counts.Offset, turned) : Stage.Of(rotate);
            }

            if (turned.Sum() == 0)
            {
                yield break;
            }
        }

        throw new DeviceException("a singular value decomposition did not converge");
    }

    private (Instruction Measure, Instruction Find, Instruction Rotate) Round(int tables, int round)
    {
        int SlicesOf(int columns) => Math.Clamp(GroupsOfRound / tables, 1, Cycles.Blocks(columns));

        int slices = Math.Min(MostSlicesOfOverlaps, SlicesOf(whole.Columns));
        int rotated = whole.B.Exists ? joined.Columns : whole.Columns;
        Instruction measure = Instructions.On(OperationCode.BlockOverlaps, joined, overlaps, rotations, 1) with
        {
            Rows = tables,
            Columns = whole.Columns,
            Count = round,
            StepA = block,
            StepB = slices,
            Slot = counts.Offset,
            Parts = tables * slices,
        };
        return (
            measure,
            measure with
            {
                Code = OperationCode.BlockRotation,
                Parts = tables,
            },
            measure with
            {
                Code = OperationCode.RotateBlocks,
                Columns = rotated,
                Parts = tables * SlicesOf(rotated),
            }
        );
    }
}
