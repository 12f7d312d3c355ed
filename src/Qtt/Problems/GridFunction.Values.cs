using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Grids;
using Qtt.Trains;

namespace Qtt.Problems;

// Its values, and their round-off.
internal sealed partial class GridFunction
{
    /// <summary>The values at points given by their digits.</summary>
    public double[] Evaluate(ReadOnlySpan<int> digits, bool mustBeFinite = true)
    {
        int sites = Grid.SiteCount;
        int most = PointBatch.CountFor(sites);
        double[] values = new double[digits.Length / sites];
        for (int start = 0; start < values.Length; start += most)
        {
            int count = Math.Min(most, values.Length - start);
            using PointBatch points = PointBatch.Of(digits.Slice(start * sites, count * sites), sites);
            using Borrowed<double> leaves = LeavesAt(points);
            Evaluate(points, leaves.Span, values.AsSpan(start, count), mustBeFinite);
        }

        return values;
    }

    /// <summary>The values at points whose <see cref="LeavesAt"/> are given.</summary>
    public void Evaluate(PointBatch points, ReadOnlySpan<double> leaves, Span<double> values, bool mustBeFinite = true)
    {
        Cancellation.ThrowIfCancellationRequested();
        Tape.Evaluate(leaves, values);
        if (mustBeFinite && !values.IsEmpty && !TensorPrimitives.IsFiniteAll<double>(values))
        {
            int bad = Array.FindIndex(values.ToArray(), value => !double.IsFinite(value));
            throw NotFinite(values[bad], Grid.PointOf(points.PointAt(bad)));
        }
    }

    /// <summary>Finds what <see cref="LeavesAt"/> needs, so that several threads may then call that at once.</summary>
    public void PrepareForThreads()
    {
        foreach (Node input in Tape.Leaves.Where(leaf => leaf.Kind == NodeKind.Input))
        {
            problem.MergedInput(input.Index);
        }
    }

    /// <summary>Every point's first leaf, then every point's second, and so on.</summary>
    public Borrowed<double> LeavesAt(PointBatch points)
    {
        Node[] all = Tape.Leaves;
        Borrowed<double> leaves = new(all.Length * points.Count);
        for (int index = 0; index < all.Length; index++)
        {
            Span<double> column = leaves.Span.Slice(index * points.Count, points.Count);
            if (all[index].Kind == NodeKind.Input)
            {
                Evaluation.Run(problem.MergedInput(all[index].Index), points, column);
            }
            else
            {
                int axis = AxisOf(all[index]);
                Grid.Axes[axis].ReadDigits(points, Grid.SitesOf(axis), column);
            }
        }

        return leaves;
    }

    /// <summary>Values that may not be finite. Only stored trains need the coordinates to be near the grid's.</summary>
    public double[] EvaluateAt(IReadOnlyList<double[]> points)
    {
        if (HasInputs)
        {
            int[] DigitsOf(double[] point) =>
                Grid.DigitsOf([.. Grid.Axes.Zip(point, (axis, x) => Math.Clamp(x, axis.Lower, axis.Upper))]);
            return Evaluate([.. points.SelectMany(DigitsOf)], mustBeFinite: false);
        }

        // A few points at a time, so that their coordinates stay in the cache while each leaf is gathered.
        const int Together = 16;
        int[] ofLeaves = Array.ConvertAll(Tape.Leaves, AxisOf);
        int count = points.Count;
        using Borrowed<double> leaves = new(ofLeaves.Length * count);
        foreach ((int chunk, double[][] some) in points.Chunk(Together).Index())
        {
            for (int leaf = 0; leaf < ofLeaves.Length; leaf++)
            {
                Span<double> column = leaves.Span.Slice((leaf * count) + (chunk * Together), some.Length);
                for (int point = 0; point < some.Length; point++)
                {
                    column[point] = some[point][ofLeaves[leaf]];
                }
            }
        }

        return OnLeaves(leaves.Span, count);
    }

    /// <summary>The values, which may not be finite, after each of some moves from a point.</summary>
    public double[] EvaluateAround(int[] point, List<Move> moves)
    {
        using NearbyValues nearby = new(this, point);
        return nearby.After(Neighbours.Singly(moves));
    }

    /// <summary>Every value of a small grid, the first site's digit being the most significant.</summary>
    public double[] EvaluateAll()
    {
        PartialPoints points = new(this);
        int middle = Grid.SiteCount / 2;
        HostMatrix prefixes = points.Empty;
        for (int site = 0; site < middle; site++)
        {
            HostMatrix extended = points.Extend(prefixes, site, leftward: false);
            prefixes = WithDigitFastest(extended, Grid.ModeSizes[site]);
        }

        HostMatrix suffixes = points.Empty;
        for (int site = Grid.SiteCount - 1; site >= middle; site--)
        {
            suffixes = points.Extend(suffixes, site, leftward: true);
        }

        double[] values = new double[prefixes.Rows * suffixes.Rows];
        points.Evaluate(prefixes, suffixes, middle, values);
        return values;
    }

    /// <summary>The function's own round-off at points given by their digits.</summary>
    /// <param name="digits">One point after another.</param>
    /// <param name="decidesTies">
    /// Whether to tell what is in doubt at these very points: exact sums are then exact, and a jump that round-off
    /// could cross counts in full. Otherwise it tells what is usual near them.
    /// </param>
    public double[] NoiseAt(ReadOnlySpan<int> digits, bool decidesTies)
    {
        using PointBatch points = PointBatch.Of(digits, Grid.SiteCount);
        using Borrowed<double> columns = LeavesAt(points);
        return NoiseAt(columns.Span, points.Count, [.. Enumerable.Range(0, points.Count)], decidesTies);
    }

    /// <summary>The same at some of so many points, whose <see cref="LeavesAt"/> are given.</summary>
    public double[] NoiseAt(ReadOnlySpan<double> columns, int count, List<int> chosen, bool decidesTies)
    {
        RoundOff roundOff = new(Tape) { TrustsExactSums = decidesTies };
        double[] shares = Array.ConvertAll(Tape.Leaves, RelativeErrorOf);
        double[] leaves = new double[shares.Length];
        double[] errors = new double[shares.Length];
        double[] noises = new double[chosen.Count];
        double[] withJumps = new double[chosen.Count];
        int jumps = 0;
        for (int point = 0; point < noises.Length; point++)
        {
            for (int leaf = 0; leaf < leaves.Length; leaf++)
            {
                leaves[leaf] = columns[(leaf * count) + chosen[point]];
                errors[leaf] = shares[leaf] * Math.Abs(leaves[leaf]);
            }

            withJumps[point] = roundOff.At(leaves, errors);
            noises[point] = roundOff.WasAtJump ? 0 : withJumps[point];
            jumps += roundOff.WasAtJump ? 1 : 0;
        }

        // A jump that is in doubt nearly everywhere is the usual round-off.
        return decidesTies || 4 * jumps > 3 * noises.Length ? withJumps : noises;
    }

    private static HostMatrix WithDigitFastest(HostMatrix extended, int mode)
    {
        int members = extended.Rows / mode;
        int[] rows = [.. Enumerable.Range(0, extended.Rows).Select(row => (row % mode * members) + (row / mode))];
        return PartialPoints.Rows(extended, rows);
    }

    private double RelativeErrorOf(Node leaf)
    {
        if (leaf.Kind == NodeKind.Variable)
        {
            return Grid.Axes[AxisOf(leaf)].HasExactPoints ? 0 : Precision.Epsilon;
        }

        return Precision.NoiseFloor(Grid.SiteCount);
    }

    /// <summary>
    /// Values that may not be finite, from every point's first leaf, then every point's second, and so on.
    /// </summary>
    public double[] OnLeaves(ReadOnlySpan<double> leaves, int count)
    {
        Cancellation.ThrowIfCancellationRequested();
        double[] values = new double[count];
        Tape.Evaluate(leaves, values);
        return values;
    }
}
