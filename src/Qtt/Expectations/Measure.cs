using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Calculus;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Expectations;

/// <summary>
/// One variable's cores as a quadrature rule, whose weights are matrices. On any panel it integrates a polynomial
/// against all of the panel's points, so the density may have any detail there. Between points the density is the
/// polynomial through the nearest few.
/// </summary>
internal sealed class Measure
{
    private readonly Axis axis;
    private readonly Core[] cores;
    private readonly int stencil;
    private readonly int blockLevel;

    // The values of the last block: (left, point, right).
    private readonly Core block;

    // For each level, the weights of a panel's nodes by the bond after its prefix: (left, node, right).
    private readonly Core[] tails;
    private readonly Dictionary<(int Level, BigInteger Prefix), HostMatrix> prefixes = [];

    /// <summary>The cores ascend, and the stencil is the number of points through which a polynomial goes.</summary>
    public Measure(Axis axis, Core[] cores, int stencil)
    {
        this.axis = axis;
        this.cores = cores;
        blockLevel = Panel.BlockLevel(axis);
        HostMatrix values = cores[^1].Wide;
        for (int site = cores.Length - 2; site >= blockLevel; site--)
        {
            values = (cores[site].Tall * values).Reshaped(cores[site].LeftRank, cores[site].Mode * values.Columns);
        }

        block = new Core(values.Rows, values.Columns / RightRank, RightRank, values.Values);
        this.stencil = Math.Min(stencil, block.Mode);
        tails = new Core[blockLevel + 1];
        tails[^1] = OfBlock(new(0, 1));
        HostMatrix join = Gauss.FromParts(blockLevel == 0 ? 1 : axis.Base);
        for (int site = blockLevel - 1; site >= 0; site--)
        {
            HostMatrix parts = cores[site].Tall * tails[site + 1].Wide;
            tails[site] = Mixed(join, new Core(cores[site].LeftRank, join.Columns, RightRank, parts.Values));
        }
    }

    public int LeftRank => cores[0].LeftRank;

    public int RightRank => cores[^1].RightRank;

    /// <summary>
    /// A row for each node of each panel, which holds its left × right weight in a mean over the axis.
    /// </summary>
    public HostMatrix On(IReadOnlyList<Panel> panels)
    {
        HostMatrix weights = HostMatrix.Zeros(panels.Count * Gauss.Count, LeftRank * RightRank);
        foreach ((int index, Panel panel) in panels.Index())
        {
            Core tail = panel.Part.Width < 1 ? OfBlock(panel.Part) : tails[panel.Level];
            Core own = new(LeftRank, Gauss.Count, RightRank, (PrefixOf(panel.Level, panel.Prefix) * tail.Wide).Values);
            double share = panel.Share;
            for (int row = 0; row < own.Tall.Rows; row++)
            {
                (int left, int node) = Math.DivRem(row, Gauss.Count);
                Span<double> target = weights.Row((index * Gauss.Count) + node).Slice(left * RightRank, RightRank);
                TensorPrimitives.Multiply(own.Tall.Row(row), share, target);
            }
        }

        return weights;
    }

    /// <summary>The mean over a panel of the cores times the polynomial with these values.</summary>
    public HostMatrix Mean(Panel panel, double[] values) =>
        (new HostMatrix(values, 1, Gauss.Count) * On([panel])).Reshaped(LeftRank, RightRank);

    /// <summary>A matrix applied to a core's middle index.</summary>
    private static Core Mixed(HostMatrix matrix, Core core)
    {
        Core mixed = new(core.LeftRank, matrix.Rows, core.RightRank);
        for (int left = 0; left < core.LeftRank; left++)
        {
            HostMatrix own = core.Tall.RowRange(left * core.Mode, core.Mode);
            HostMatrix.Multiply(matrix, own, mixed.Tall.RowRange(left * matrix.Rows, matrix.Rows));
        }

        return mixed;
    }

    private HostMatrix PrefixOf(int level, BigInteger prefix)
    {
        if (!prefixes.TryGetValue((level, prefix), out HostMatrix product))
        {
            product =
                level == 0
                    ? Scaled.Identity(LeftRank).Matrix
                    : PrefixOf(level - 1, prefix / axis.Base) * cores[level - 1].Slice((int)(prefix % axis.Base));
            prefixes[(level, prefix)] = product;
        }

        return product;
    }

    /// <summary>The weights of the nodes of a part of the last block, in a mean over that part.</summary>
    private Core OfBlock(Interval part) => Mixed(BetweenPoints.Weights(block.Mode, stencil, part), block);
}
