using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// The sum of the magnitudes of a line's differences, in a time that is linear in its digits. A difference either lies
/// within a block of the last digits, or spans the joint between two values of one digit. So each site has a few
/// columns that turn a prefix into its differences. Prefixes are followed in proportion to all the differences below
/// them, which finds a single jump among any number of points.
/// </summary>
internal sealed class Differences(Line line, int order, Stretch stretch, Func<BigInteger, double>? factor)
{
    // Enough for the first digit of a sum.
    private const int Followed = 24;
    private const int SketchWidth = 8;

    // Up to so many points, reading them all is quicker.
    private const int MostRead = 1 << 12;

    private readonly Random random = new(0);

    /// <summary>Differences whose weights' magnitudes sum to 1, in place of the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<double> InPlace(Span<double> values, int order)
    {
        for (int pass = 0; pass < order; pass++)
        {
            int index = 0;
            for (; index + Vector<double>.Count < values.Length; index += Vector<double>.Count)
            {
                Vector<double> step = new Vector<double>(values[(index + 1)..]) - new Vector<double>(values[index..]);
                (step * 0.5).CopyTo(values[index..]);
            }

            for (; index + 1 < values.Length; index++)
            {
                values[index] = (values[index + 1] - values[index]) * 0.5;
            }

            values = values[..^1];
        }

        return values;
    }

    /// <summary>Of the line times the factor on a short stretch, in units of 2^Exponent.</summary>
    public double[] ValuesOn(Stretch part)
    {
        double[] values = line.ValuesOn(part);
        for (int index = 0; factor is not null && index < values.Length; index++)
        {
            values[index] *= factor(part.First + index);
        }

        return values;
    }

    /// <summary>Over the differences that lie within the stretch. The factor must change slowly.</summary>
    public WideNumber Sum() =>
        stretch.Count <= MostRead
            ? new(Summed.Magnitudes(InPlace(ValuesOn(stretch), order)), line.Exponent)
            : Walk(Levels());

    private static HostMatrix Beside(HostMatrix left, HostMatrix right)
    {
        HostMatrix both = HostMatrix.Zeros(left.Rows, left.Columns + right.Columns);
        for (int row = 0; row < both.Rows; row++)
        {
            left.Row(row).CopyTo(both.Row(row));
            right.Row(row).CopyTo(both.Row(row)[left.Columns..]);
        }

        return both;
    }

    /// <summary>
    /// The chances, none above 1, that are otherwise in proportion to sizes and add up to those followed.
    /// </summary>
    private static double[] Chances(double[] sizes)
    {
        double[] ascending = [.. sizes.Order()];
        int free = ascending.Length;
        double Threshold() => ascending.Take(free).Sum() / (Followed - (ascending.Length - free));
        while (free > 0 && ascending.Length - free < Followed - 1 && ascending[free - 1] >= Threshold())
        {
            free--;
        }

        double threshold = Threshold();
        return Array.ConvertAll(sizes, size => size == 0 ? 0 : Math.Min(1, size / threshold));
    }

    /// <summary>For each site before the last block, and then for that block.</summary>
    private List<Level> Levels()
    {
        int site = line.Cores.Length;
        HostMatrix block = Scaled.One.Matrix;
        while (block.Columns <= Math.Max(order, SketchWidth))
        {
            Core core = line.Cores[--site];
            block = (core.Tall * block).Reshaped(core.LeftRank, core.Mode * block.Columns);
        }

        BigInteger size = block.Columns;
        HostMatrix ends = Beside(block.ColumnRange(0, order), block.ColumnRange(block.Columns - order, order));
        HostMatrix own = Differenced(block);
        List<Level> levels = [new(size, [(0, own)], own * Signs(own.Columns, size))];
        while (site > 0)
        {
            Core core = line.Cores[--site];
            HostMatrix carried = Beside(ends, levels[^1].Sketch);
            HostMatrix all = (core.Tall * carried).Reshaped(core.LeftRank, core.Mode * carried.Columns);
            HostMatrix Part(int digit, int start, int count) =>
                all.ColumnRange((digit * carried.Columns) + start, count);

            List<(BigInteger, HostMatrix)> joints = [];
            HostMatrix sketch = HostMatrix.Zeros(core.LeftRank, SketchWidth);
            for (int digit = 0; digit < core.Mode; digit++)
            {
                HostMatrix.Multiply(Part(digit, 2 * order, SketchWidth), Reflection(core.Mode), sketch, beta: 1);
                if (digit > 0 && order > 0)
                {
                    HostMatrix joint = Differenced(Beside(Part(digit - 1, order, order), Part(digit, 0, order)));
                    joints.Add(((digit * size) - order, joint));
                    HostMatrix.Multiply(joint, Signs(order, size * core.Mode), sketch, beta: 1);
                }
            }

            size *= core.Mode;
            ends = Beside(Part(0, 0, order), Part(core.Mode - 1, order, order));
            levels.Add(new(size, joints, sketch));
        }

        levels.Reverse();
        return levels;
    }

    private WideNumber Walk(List<Level> levels)
    {
        WideNumber sum = default;

        // Each row is that of a prefix, times the number of prefixes that it stands for.
        Scaled rows = Scaled.One with { Exponent = line.Exponent };
        BigInteger[] starts = [0];
        for (int site = 0; starts.Length > 0; site++)
        {
            foreach ((BigInteger offset, HostMatrix columns) in levels[site].Joints)
            {
                HostMatrix found = rows.Matrix * columns;
                double own = starts.Select((start, row) => Counted(found.Row(row), start + offset)).Sum();
                sum = sum.Plus(new WideNumber(own, rows.Exponent));
            }

            if (site == levels.Count - 1)
            {
                break;
            }

            (rows, starts) = Thinned(rows, starts, line.Cores[site], levels[site + 1]);
        }

        return sum;
    }

    /// <summary>The prefixes of one more digit that are followed, by systematic sampling.</summary>
    private (Scaled Rows, BigInteger[] Starts) Thinned(Scaled rows, BigInteger[] starts, Core core, Level below)
    {
        HostMatrix branches = (rows.Matrix * core.Wide).Reshaped(starts.Length * core.Mode, core.RightRank);
        HostMatrix promises = branches * below.Sketch;
        Stretch BlockOf(int row)
        {
            BigInteger first = starts[row / core.Mode] + (row % core.Mode * below.Size);
            return new(first, first + below.Size);
        }

        double SizeOf(Stretch block, int row)
        {
            bool isOutside = block.End <= stretch.First || block.First >= stretch.End;
            double weight = factor is null ? 1 : Math.Max(FactorAt(block.First), FactorAt(block.End - 1));
            return isOutside ? 0 : Summed.Length(promises.Row(row)) * weight;
        }

        Stretch[] blocks = [.. Enumerable.Range(0, branches.Rows).Select(BlockOf)];
        double[] chances = Chances([.. blocks.Select(SizeOf)]);
        List<int> kept = [];
        double ahead = random.NextDouble();
        for (int row = 0; row < chances.Length; row++)
        {
            ahead -= chances[row];
            if (ahead < 0)
            {
                kept.Add(row);
                ahead++;
            }
        }

        HostMatrix next = HostMatrix.Zeros(Math.Max(1, kept.Count), core.RightRank);
        foreach ((int place, int row) in kept.Index())
        {
            TensorPrimitives.Divide(branches.Row(row), chances[row], next.Row(place));
        }

        Scaled scaled = new(next, rows.Exponent + ExactAlgebra.TakeExtremeExponent(next.Values));
        return (scaled, [.. kept.Select(row => blocks[row].First)]);
    }

    /// <summary>
    /// The magnitudes of successive differences from an index on, as far as they are within the stretch.
    /// </summary>
    private double Counted(Span<double> differences, BigInteger start)
    {
        int first = (int)BigInteger.Clamp(stretch.First - start, 0, differences.Length);
        int end = (int)BigInteger.Clamp(stretch.End - order - start, first, differences.Length);
        double weight = Math.Max(FactorAt(start), FactorAt(start + differences.Length - 1 + order));
        return weight * Summed.Magnitudes(differences[first..end]);
    }

    private double FactorAt(BigInteger index) => factor is null ? 1 : Math.Abs(factor(index));

    private HostMatrix Differenced(HostMatrix values)
    {
        for (int row = 0; row < values.Rows; row++)
        {
            InPlace(values.Row(row), order);
        }

        return values.ColumnRange(0, values.Columns - order);
    }

    /// <summary>Takes differences to their share of the sketch of a mean square over so many points.</summary>
    private HostMatrix Signs(int count, BigInteger points)
    {
        double size = Math.Exp(-BigInteger.Log(points) / 2);
        return HostMatrix.Of(count, SketchWidth, (_, _) => size * ((2 * random.NextDouble()) - 1));
    }

    /// <summary>
    /// A random reflection, scaled for a mean over a digit. It keeps lengths, so a sketch does not collapse over many
    /// digits.
    /// </summary>
    private HostMatrix Reflection(int mode)
    {
        double[] normal = [.. Enumerable.Range(0, SketchWidth).Select(_ => random.NextDouble() - 0.5)];
        double[] signs = [.. normal.Select(_ => ((2 * random.Next(2)) - 1) / Math.Sqrt(mode))];
        double scale = 2 / Summed.Squares(normal);
        double Entry(int row, int column) =>
            signs[row] * ((row == column ? 1 : 0) - (scale * normal[row] * normal[column]));
        return HostMatrix.Of(SketchWidth, SketchWidth, Entry);
    }

    /// <summary>Of the blocks that the digits before a site pick.</summary>
    /// <param name="Size">The points in each.</param>
    /// <param name="Joints">Columns for successive differences, each with the place in the block of the first.</param>
    /// <param name="Sketch">A prefix times this is about as long as the RMS value of all differences in its
    /// block.</param>
    private sealed record Level(
        BigInteger Size,
        List<(BigInteger Offset, HostMatrix Columns)> Joints,
        HostMatrix Sketch
    );
}
