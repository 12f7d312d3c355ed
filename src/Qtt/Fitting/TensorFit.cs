using System.Numerics.Tensors;
using Qtt.Polynomials;

namespace Qtt.Fitting;

/// <summary>The Chebyshev coefficients of a function of a few arguments, the last argument's index varying fastest.</summary>
internal sealed record TensorFit(double[] Coefficients, int[] Lengths, int[] Degrees, bool Resolved, long Evaluations)
{
    // Each coefficient costs a rounding, so far more than this would never finish.
    private const int MaxSamples = 1 << 21;
    private const double ShareOfTail = 0.02;

    /// <summary>Doubles the Lobatto grid of each argument whose coefficients cannot yet be chopped.</summary>
    public static TensorFit Run(BatchFunction function, Interval[] ranges, double tolerance, SeriesSettings settings, CancellationToken cancellation)
    {
        static bool Fits(int[] lengths) => lengths.Aggregate(1.0, (count, length) => count * length) <= MaxSamples;

        int cap = settings.Degree ?? settings.MaxDegree ?? SeriesFit.DefaultMaxDegree;
        int[] lengths = [.. ranges.Select(_ => (settings.Degree ?? 16) + 1)];
        for (long evaluations = 0; Fits(lengths);)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] values = Sample(function, ranges, lengths);
            double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
            evaluations += values.Length;
            Transform(values, lengths);
            int?[] degrees = [.. lengths.Select((_, axis) => settings.Degree is null ? Chop.Degree(Envelope(values, lengths, axis), ShareOfTail * tolerance, size) : null)];
            int[] doubled = [.. lengths.Zip(degrees, (length, degree) => degree is null && settings.Degree is null && length * 3 / 4 <= cap ? (2 * length) - 1 : length)];
            if (doubled.SequenceEqual(lengths) || !Fits(doubled))
            {
                return new TensorFit(values, lengths, [.. lengths.Zip(degrees, (length, degree) => Math.Min(cap, degree ?? settings.Degree ?? Math.Min(length - 1, 32)))], degrees.All(degree => degree <= cap), evaluations);
            }

            lengths = doubled;
        }

        throw new MethodRefusedException($"a tensor-product expansion in {ranges.Length} arguments needs more than {MaxSamples} coefficients; try the cross method");
    }

    /// <summary>With the leading indices fixed, the coefficient of largest size for each index of the next argument.</summary>
    public double[] Along(int[] leading)
    {
        int start = leading.Select((index, axis) => index * StrideOf(Lengths, axis)).Sum(), stride = StrideOf(Lengths, leading.Length);
        return [.. Enumerable.Range(0, Degrees[leading.Length] + 1).Select(k => TensorPrimitives.MaxMagnitude<double>(Coefficients.AsSpan(start + (k * stride), stride)))];
    }

    private static int StrideOf(int[] lengths, int axis) => lengths[(axis + 1)..].Aggregate(1, (stride, length) => stride * length);

    private static double[] Sample(BatchFunction function, Interval[] ranges, int[] lengths)
    {
        double[] values = new double[lengths[0] * StrideOf(lengths, 0)], points = new double[values.Length * ranges.Length];
        for (int axis = 0; axis < ranges.Length; axis++)
        {
            double[] nodes = ChebyshevNodes.On(ranges[axis], ChebyshevNodes.Lobatto(lengths[axis] - 1));
            for (int index = 0, stride = StrideOf(lengths, axis); index < values.Length; index++)
            {
                points[(index * ranges.Length) + axis] = nodes[index / stride % nodes.Length];
            }
        }

        function(points, values);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        return bad < 0 ? values : throw new MethodRefusedException(
            $"an expansion needs its function on the whole box of its arguments' ranges, but it is {values[bad]} at {Grid.Describe(points.Skip(bad * ranges.Length).Take(ranges.Length))}; try the cross method");
    }

    private static void Transform(double[] values, int[] lengths)
    {
        for (int axis = 0; axis < lengths.Length; axis++)
        {
            (int stride, int length) = (StrideOf(lengths, axis), lengths[axis]);
            foreach (int start in Enumerable.Range(0, values.Length).Where(index => index / stride % length == 0))
            {
                foreach ((int k, double coefficient) in ChebyshevNodes.FromLobatto([.. Enumerable.Range(0, length).Select(node => values[start + (node * stride)])]).Index())
                {
                    values[start + (k * stride)] = coefficient;
                }
            }
        }
    }

    private static double[] Envelope(double[] coefficients, int[] lengths, int axis)
    {
        double[] envelope = new double[lengths[axis]];
        for (int index = 0, stride = StrideOf(lengths, axis); index < coefficients.Length; index++)
        {
            envelope[index / stride % envelope.Length] = Math.Max(envelope[index / stride % envelope.Length], Math.Abs(coefficients[index]));
        }

        return envelope;
    }
}
