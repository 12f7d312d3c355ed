using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Polynomials;
using Qtt.Rounding;

namespace Qtt.Equations;

/// <summary>Neighbouring points, on which a function is one polynomial between the first and the last.</summary>
internal readonly record struct Run(BigInteger First, BigInteger Last);

/// <summary>
/// Reads the digits of a function that is a polynomial on each of some runs of points, the most significant first. All
/// windows that lie within a run share their states, so only those with an edge in them add any.
/// </summary>
/// <param name="count">The number of points, which is a power of the base.</param>
/// <param name="base">The number of values of a digit.</param>
/// <param name="runs">
/// They cover the points. Each has so many coefficients, which are to be multiplied by its scale.
/// </param>
internal sealed class RunReader(BigInteger count, int @base, IEnumerable<(Run Run, int Length, double Scale)> runs)
    : DigitReader
{
    private (Run Run, int Length, double Scale)[] states = [.. runs];
    private BigInteger window = count;

    /// <summary>a/b for integers that a double may not hold; 0 if b is.</summary>
    public static double Ratio(BigInteger a, BigInteger b)
    {
        static WideNumber Wide(BigInteger value)
        {
            int shift = (int)Math.Max(0, value.GetBitLength() - 64);
            return new((double)(value >> shift), shift);
        }

        return b.IsZero ? 0 : Wide(a).Over(Wide(b)).ToDouble();
    }

    public override HostMatrix[] Next()
    {
        window /= @base;
        List<(int Digit, int Row, Run Part, HostMatrix Block)> blocks = [];
        OrderedDictionary<Run, int> lengths = [];
        int rows = 0;
        foreach ((Run run, int length, double scale) in states)
        {
            for (int digit = (int)(run.First / window); digit <= (int)(run.Last / window); digit++)
            {
                BigInteger start = digit * window;
                BigInteger first = BigInteger.Max(run.First, start);
                BigInteger last = BigInteger.Min(run.Last, start + window - 1);
                BigInteger span = run.Last - run.First;
                double[] matrix = UnitLegendre.Restriction(
                    length,
                    Ratio(first + last - run.First - run.Last, span),
                    Ratio(last - first, span)
                );
                HostMatrix block = HostMatrix.Zeros(length, first == last ? 1 : length);
                block.Add(new HostMatrix(matrix, length, length).ColumnRange(0, block.Columns), scale);
                Run part = new(first - start, last - start);
                lengths[part] = Math.Max(lengths.GetValueOrDefault(part), block.Columns);
                blocks.Add((digit, rows, part, block));
            }

            rows += length;
        }

        HostMatrix[] steps = [.. Enumerable.Range(0, @base).Select(_ => HostMatrix.Zeros(rows, lengths.Values.Sum()))];
        foreach ((int digit, int row, Run part, HostMatrix block) in blocks)
        {
            int column = lengths.Values.Take(lengths.IndexOf(part)).Sum();
            steps[digit].RowRange(row, block.Rows).ColumnRange(column, block.Columns).Add(block);
        }

        states = [.. lengths.Select(state => (state.Key, state.Value, 1.0))];
        return steps;
    }

    public override int[] Keep(ReadOnlySpan<double> squares, double negligible)
    {
        List<int> kept = [];
        int start = 0;
        for (int index = 0; index < states.Length; index++)
        {
            int length = states[index].Length;
            states[index].Length = NeededLength(squares.Slice(start, length), negligible);
            kept.AddRange(Enumerable.Range(start, states[index].Length));
            start += length;
        }

        return [.. kept];
    }
}
