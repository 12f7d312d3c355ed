using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>
/// Evaluates a function on every pairing of some digit prefixes with some suffixes. A set of either is a matrix with a
/// row for each, holding what its digits give each leaf: a part of a variable's position, or a stored train's partial
/// product.
/// </summary>
internal sealed class PartialPoints
{
    private const int PointsInBatch = 2048;

    private readonly GridFunction function;
    private readonly Grid grid;
    private readonly Axis[] axes;
    private readonly BalancedTrain[] inputs;
    private readonly int[] columnOfSite;
    private readonly double[] placeValues;
    private double[] leaves = [];

    public PartialPoints(GridFunction function)
    {
        this.function = function;
        grid = function.Grid;
        axes = [.. grid.Axes];
        inputs = [.. function.Tape.Leaves.Where(leaf => leaf.Kind == NodeKind.Input).Select(function.InputOf)];
        columnOfSite = [.. grid.Sites.Select(site => site.Axis)];
        placeValues = [.. grid.Sites.Select(site => axes[site.Axis].PlaceValue(site.Digit))];
    }

    /// <summary>The set that holds only the empty prefix or suffix.</summary>
    public HostMatrix Empty
    {
        get
        {
            double[] row = [.. new double[axes.Length], .. inputs.Select(_ => 1.0)];
            return new HostMatrix(row, 1, row.Length);
        }
    }

    public static HostMatrix Rows(HostMatrix set, IReadOnlyList<int> rows)
    {
        HostMatrix chosen = HostMatrix.Zeros(rows.Count, set.Columns);
        for (int row = 0; row < rows.Count; row++)
        {
            set.Row(rows[row]).CopyTo(chosen.Row(row));
        }

        return chosen;
    }

    public static HostMatrix Union(HostMatrix a, HostMatrix b) =>
        new([.. a.Values, .. b.Values], a.Rows + b.Rows, a.Columns);

    /// <summary>
    /// Every member followed, or if leftward preceded, by every digit of a site. The digit varies slowest.
    /// </summary>
    public HostMatrix Extend(HostMatrix set, int site, bool leftward)
    {
        int mode = grid.ModeSizes[site];
        int ranks = inputs.Sum(input => leftward ? input.Cores[site].LeftRank : input.Cores[site].RightRank);
        HostMatrix extended = HostMatrix.Zeros(mode * set.Rows, axes.Length + ranks);
        for (int digit = 0; digit < mode; digit++)
        {
            HostMatrix block = extended.RowRange(digit * set.Rows, set.Rows);
            for (int row = 0; row < set.Rows; row++)
            {
                set.Row(row)[..axes.Length].CopyTo(block.Row(row));
                block[row, columnOfSite[site]] += digit * placeValues[site];
            }

            int from = axes.Length;
            int to = axes.Length;
            foreach (BalancedTrain input in inputs)
            {
                HostMatrix slice = input.Cores[site].Slice(digit);
                slice = leftward ? slice.Transposed : slice;
                HostMatrix.Multiply(set.ColumnRange(from, slice.Rows), slice, block.ColumnRange(to, slice.Columns));
                from += slice.Rows;
                to += slice.Columns;
            }
        }

        return extended;
    }

    /// <summary>
    /// The set of whole points' prefixes, or suffixes if leftward, at each of the SiteCount + 1 bonds.
    /// </summary>
    public HostMatrix[] Along(IReadOnlyList<int[]> points, bool leftward)
    {
        HostMatrix[] sets = new HostMatrix[grid.SiteCount + 1];
        HostMatrix set = Rows(Empty, new int[points.Count]);
        sets[leftward ? grid.SiteCount : 0] = set;
        int[] rows = new int[points.Count];
        for (int step = 0; step < grid.SiteCount; step++)
        {
            int site = leftward ? grid.SiteCount - 1 - step : step;
            for (int point = 0; point < rows.Length; point++)
            {
                rows[point] = (points[point][site] * rows.Length) + point;
            }

            set = Rows(Extend(set, site, leftward), rows);
            sets[leftward ? site : site + 1] = set;
        }

        return sets;
    }

    /// <summary>That set at one bond, for points given one after another.</summary>
    public HostMatrix At(int bond, int[] digits, bool leftward)
    {
        int sites = grid.SiteCount;
        int[] rows = new int[digits.Length / sites];
        HostMatrix set = Rows(Empty, rows);
        for (int step = 0; step < (leftward ? sites - bond : bond); step++)
        {
            int site = leftward ? sites - 1 - step : step;
            for (int point = 0; point < rows.Length; point++)
            {
                int digit = digits[(point * sites) + site];
                rows[point] = (digit * rows.Length) + point;
                set[point, columnOfSite[site]] += inputs.Length == 0 ? digit * placeValues[site] : 0;
            }

            // Only stored trains need every branch.
            set = inputs.Length == 0 ? set : Rows(Extend(set, site, leftward), rows);
        }

        return set;
    }

    /// <summary>
    /// The values, row by row, for two sets that meet at the bond before a site. Either may be the prefixes.
    /// </summary>
    public void Evaluate(HostMatrix rows, HostMatrix columns, int bond, Span<double> values)
    {
        int band = Math.Max(1, PointsInBatch / columns.Rows);
        double[] across = new double[axes.Length * columns.Rows];
        for (int index = 0; index < across.Length; index++)
        {
            across[index] = columns[index % columns.Rows, index / columns.Rows];
        }

        for (int start = 0; start < rows.Rows; start += band)
        {
            function.Cancellation.ThrowIfCancellationRequested();
            HostMatrix some = rows.RowRange(start, Math.Min(band, rows.Rows - start));
            Span<double> result = values.Slice(start * columns.Rows, some.Rows * columns.Rows);
            FillLeaves(some, columns, across, bond);
            function.Tape.Evaluate(leaves, result);
            if (!TensorPrimitives.IsFiniteAll<double>(result))
            {
                int bad = Array.FindIndex(result.ToArray(), value => !double.IsFinite(value));
                (int row, int column) = Math.DivRem(bad, columns.Rows);
                throw function.NotFinite(result[bad], PointOf(some.Row(row), columns.Row(column)));
            }
        }
    }

    private double[] PointOf(ReadOnlySpan<double> member, ReadOnlySpan<double> other)
    {
        double[] point = new double[axes.Length];
        for (int axis = 0; axis < axes.Length; axis++)
        {
            point[axis] = member[axis] + other[axis];
            axes[axis].ToCoordinates(point.AsSpan(axis, 1));
        }

        return point;
    }

    private void FillLeaves(HostMatrix rows, HostMatrix columns, double[] across, int bond)
    {
        Node[] all = function.Tape.Leaves;
        int count = rows.Rows * columns.Rows;
        if (leaves.Length < all.Length * count)
        {
            leaves = new double[2 * all.Length * count];
        }

        int input = 0;
        int at = axes.Length;
        for (int leaf = 0; leaf < all.Length; leaf++)
        {
            HostMatrix block = new(leaves, leaf * count, rows.Rows, columns.Rows, columns.Rows, 1);
            Span<double> entries = leaves.AsSpan(leaf * count, count);
            if (all[leaf].Kind == NodeKind.Input)
            {
                BalancedTrain train = inputs[input++];
                int rank = bond < train.Cores.Length ? train.Cores[bond].LeftRank : 1;
                HostMatrix.Multiply(rows.ColumnRange(at, rank), columns.ColumnRange(at, rank).Transposed, block);
                TensorPrimitives.ScaleB<double>(entries, (int)Math.Clamp(train.Exponent, -5000, 5000), entries);
                at += rank;
                continue;
            }

            int axis = function.AxisOf(all[leaf]);
            Span<double> ofColumns = across.AsSpan(axis * columns.Rows, columns.Rows);
            for (int row = 0; row < rows.Rows; row++)
            {
                TensorPrimitives.Add(ofColumns, rows[row, axis], block.Row(row));
            }

            axes[axis].ToCoordinates(entries);
        }
    }
}
