using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>What one sweep has made.</summary>
/// <param name="Cores">One for each variable, whose digit is the degree of a Chebyshev polynomial.</param>
/// <param name="Surprise">The largest error that the ranks of the sweep before would have left.</param>
/// <param name="WasCapped">Whether a rank reached the cap.</param>
internal sealed record NodeSweep(Core[] Cores, double Surprise, bool WasCapped);

/// <summary>
/// Sweeps of cross interpolation on polynomial nodes, one variable at a time. Each bond is tried against the other
/// side's pivots, a few spare points beside them and some whole points. Pivots are kept where they can be, so most of
/// what a sweep asks for is known from the one before.
/// </summary>
/// <param name="context">The caps, the seed and the cancellation.</param>
/// <param name="function">Of its variables alone.</param>
/// <param name="lines">Each variable's nodes, by axis. They are doubled where they do not resolve it.</param>
internal sealed class NodeSweeper(LoadContext context, GridFunction function, NodeLine[] lines)
{
    private const int FewestSpares = 3;

    // Of its rank, for a bond that has used all that it was offered.
    private const double GrowthOfRank = 0.6;

    private readonly int[] order = function.Grid.AxisOrder;
    private readonly Random random = new(context.Settings.Seed);

    // At each bond, the points that the last sweep from each side chose, and then its spares. A point has a coordinate
    // for every variable, of which those on that side count.
    private readonly List<double[]>[] ofLeft = [.. Enumerable.Repeat<List<double[]>>([], lines.Length + 1)];
    private readonly List<double[]>[] ofRight = [.. Enumerable.Repeat<List<double[]>>([], lines.Length + 1)];
    private readonly int[] ranks = new int[lines.Length + 1];

    /// <summary>The largest size of the function seen so far.</summary>
    public double Size { get; private set; }

    /// <param name="leftward">Its direction.</param>
    /// <param name="whole">Points whose lines every bond must fit.</param>
    /// <param name="thresholdFor">The error that may be left, given the function's size.</param>
    /// <param name="largestDegree">A variable that needs more is refused.</param>
    public NodeSweep Run(bool leftward, List<double[]> whole, Func<double, double> thresholdFor, int largestDegree)
    {
        int[] axes = leftward ? [.. Enumerable.Reverse(order)] : order;
        (List<double[]>[] own, List<double[]>[] opposite) = Sides(leftward);
        List<double[]> behind = [whole[0]];
        List<Core> cores = [];
        double surprise = 0;
        foreach ((int step, int axis) in axes.Index())
        {
            int bond = leftward ? axes.Length - 1 - step : step + 1;
            int[] ahead = axes[(step + 1)..];
            List<double[]> columns = Distinct([.. opposite[bond], .. whole], ahead);
            HostMatrix values = Sample(behind, axis, columns, ahead);
            while (lines[axis].TailOf(values.Values, columns.Count) > thresholdFor(Size))
            {
                lines[axis] = lines[axis].Finer(largestDegree)
                    ?? throw new MethodRefusedException(
                        $"no degree up to {lines[axis].Degree} resolves variable {function.Axes[axis] + 1}"
                    );
                values = Sample(behind, axis, columns, ahead);
            }

            int leftRank = behind.Count;
            if (ahead.Length > 0)
            {
                int[] known = [.. own[bond].Select(point => RowOf(point, behind, axis, axes[..step])).OfType<int>()];
                RowChoice choice = RowChoice.Of(values, thresholdFor(Size), context.MaxRank, known);
                surprise = Math.Max(surprise, choice.Pivots.ElementAtOrDefault(ranks[bond]));
                ranks[bond] = choice.Rows.Length;
                int[] rows = [.. choice.Rows, .. Spares(choice, isFull: ranks[bond] >= columns.Count - 1)];
                own[bond] = [.. rows.Select(row => PointOf(row, behind, axis))];
                behind = own[bond][..ranks[bond]];
                values = choice.Weights;
            }

            double[] coefficients = lines[axis].Coefficients(values.Values, values.Columns);
            cores.Add(new Core(leftRank, lines[axis].Nodes.Length, values.Columns, coefficients));
        }

        return new(leftward ? Core.Mirrored(cores) : [.. cores], surprise, ranks.Max() >= context.MaxRank);
    }

    private static List<double[]> Distinct(List<double[]> points, int[] axes) =>
        [.. points.Where((point, index) => points.FindIndex(other => Agree(point, other, axes)) == index)];

    private static bool Agree(double[] a, double[] b, int[] axes) => Array.TrueForAll(axes, axis => a[axis] == b[axis]);

    private (List<double[]>[] Own, List<double[]>[] Opposite) Sides(bool leftward) =>
        leftward ? (ofRight, ofLeft) : (ofLeft, ofRight);

    /// <summary>
    /// Rows that were not chosen, drawn by their weights, so that they are where the function matters.
    /// </summary>
    private IEnumerable<int> Spares(RowChoice choice, bool isFull)
    {
        double Luck(int row) => -Math.Log(1 - random.NextDouble()) / Summed.Length(choice.Weights.Row(row));

        int count = Math.Max(FewestSpares, isFull ? (int)(GrowthOfRank * choice.Rows.Length) : 0);
        return Enumerable.Range(0, choice.Weights.Rows).Except(choice.Rows).OrderBy(Luck).Take(count);
    }

    private double[] PointOf(int row, List<double[]> behind, int axis)
    {
        (int parent, int node) = Math.DivRem(row, lines[axis].Nodes.Length);
        double[] point = [.. behind[parent]];
        point[axis] = lines[axis].Nodes[node];
        return point;
    }

    /// <summary>Null if the point is not among the rows.</summary>
    private int? RowOf(double[] point, List<double[]> behind, int axis, int[] passed)
    {
        int parent = behind.FindIndex(other => Agree(point, other, passed));
        int node = Array.IndexOf(lines[axis].Nodes, point[axis]);
        return parent < 0 || node < 0 ? null : (parent * lines[axis].Nodes.Length) + node;
    }

    /// <summary>The function's values, shaped (point behind, node) × column.</summary>
    private HostMatrix Sample(List<double[]> behind, int axis, List<double[]> columns, int[] ahead)
    {
        double[] nodes = lines[axis].Nodes;
        int count = Core.CheckedCount(behind.Count, nodes.Length, columns.Count);
        context.RequireHostMemory((double)count * (lines.Length + 2));
        using Borrowed<double> leaves = new(count * lines.Length);
        for (int leaf = 0; leaf < lines.Length; leaf++)
        {
            double[]? ofColumns = ahead.Contains(leaf) ? [.. columns.Select(column => column[leaf])] : null;
            for (int row = 0; row < behind.Count * nodes.Length; row++)
            {
                Span<double> target = leaves.Span.Slice((leaf * count) + (row * columns.Count), columns.Count);
                if (ofColumns is null)
                {
                    target.Fill(leaf == axis ? nodes[row % nodes.Length] : behind[row / nodes.Length][leaf]);
                }
                else
                {
                    ofColumns.CopyTo(target);
                }
            }
        }

        double[] values = function.OnLeaves(leaves.Span, count);
        Size = Math.Max(Size, Math.Abs(TensorPrimitives.MaxMagnitude<double>(values)));
        return double.IsFinite(Size)
            ? new HostMatrix(values, count / columns.Count, columns.Count)
            : throw new MethodRefusedException($"the function is not finite between the grid's points");
    }
}
