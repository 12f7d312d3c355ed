using System.Numerics.Tensors;
using Qtt.Polynomials;

namespace Qtt.Fitting;

/// <summary>
/// The Chebyshev coefficients of a function of a few arguments, the last argument's index varying fastest.
/// </summary>
internal sealed record TensorFit(double[] Coefficients, int[] Lengths, int[] Degrees, bool Resolved, long Evaluations)
{
    // Each coefficient costs a rounding, so far more than this would never finish.
    private const int MaxSamples = 1 << 21;
    private const double ShareOfTail = 0.02;

    /// <summary>Doubles the Lobatto grid of each argument whose coefficients cannot yet be chopped.</summary>
    public static TensorFit Run(
        BatchFunction function,
        Interval[] ranges,
        double tolerance,
        SeriesSettings settings,
        CancellationToken cancellation
    )
    {
        int cap = settings.Degree ?? settings.MaxDegree ?? SeriesFit.DefaultMaxDegree;
        bool adapts = settings.Degree is null;
        int NextLength(int length, int? degree)
        {
            bool grows = adapts && degree is null && length * 3 / 4 <= cap;
            return grows ? (2 * length) - 1 : length;
        }

        int KeptDegree(int length, int? degree) => Math.Min(cap, degree ?? settings.Degree ?? Math.Min(length - 1, 32));

        int[] lengths = [.. ranges.Select(_ => (settings.Degree ?? 16) + 1)];
        if (!Fits(lengths))
        {
            throw new MethodRefusedException(
                $"a tensor-product expansion in {ranges.Length} arguments needs more than {MaxSamples} coefficients",
                $"{Setting.Method.At(BuildMethod.Cross)}"
            );
        }

        long evaluations = 0;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] values = Sample(function, ranges, lengths);
            double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
            evaluations += values.Length;
            Transform(values, lengths);
            int? Chopped(int axis) => Chop.Degree(Envelope(values, lengths, axis), ShareOfTail * tolerance, size);
            int?[] degrees = [.. lengths.Select((_, axis) => adapts ? Chopped(axis) : null)];
            int[] doubled = [.. lengths.Zip(degrees, NextLength)];
            if (doubled.SequenceEqual(lengths) || !Fits(doubled))
            {
                bool resolved = degrees.All(degree => degree <= cap);
                return new TensorFit(values, lengths, [.. lengths.Zip(degrees, KeptDegree)], resolved, evaluations);
            }

            lengths = doubled;
        }
    }

    /// <summary>
    /// With the leading indices fixed, the coefficient of largest size for each index of the next argument.
    /// </summary>
    public double[] Along(int[] leading)
    {
        int start = leading.Select((index, axis) => index * StrideOf(Lengths, axis)).Sum();
        int stride = StrideOf(Lengths, leading.Length);
        double[] largest = new double[Degrees[leading.Length] + 1];
        for (int k = 0; k < largest.Length; k++)
        {
            largest[k] = TensorPrimitives.MaxMagnitude<double>(Coefficients.AsSpan(start + (k * stride), stride));
        }

        return largest;
    }

    private static bool Fits(int[] lengths) => lengths.Aggregate(1.0, (count, length) => count * length) <= MaxSamples;

    private static int StrideOf(int[] lengths, int axis) =>
        lengths[(axis + 1)..].Aggregate(1, (stride, length) => stride * length);

    private static double[] Sample(BatchFunction function, Interval[] ranges, int[] lengths)
    {
        double[] values = new double[lengths[0] * StrideOf(lengths, 0)];
        double[] points = new double[values.Length * ranges.Length];
        for (int axis = 0; axis < ranges.Length; axis++)
        {
            double[] nodes = ChebyshevNodes.On(ranges[axis], ChebyshevNodes.Lobatto(lengths[axis] - 1));
            int stride = StrideOf(lengths, axis);
            for (int index = 0; index < values.Length; index++)
            {
                points[(index * ranges.Length) + axis] = nodes[index / stride % nodes.Length];
            }
        }

        function(points, values);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        if (bad >= 0)
        {
            string point = Grid.Describe(points.Skip(bad * ranges.Length).Take(ranges.Length));
            throw new MethodRefusedException(
                $"an expansion needs its function on the whole box of its arguments' ranges, but it is {values[bad]} at {point}",
                $"{Setting.Method.At(BuildMethod.Cross)}"
            );
        }

        return values;
    }

    private static void Transform(double[] values, int[] lengths)
    {
        for (int axis = 0; axis < lengths.Length; axis++)
        {
            int stride = StrideOf(lengths, axis);
            int length = lengths[axis];
            for (int block = 0; block < values.Length; block += length * stride)
            {
                for (int offset = 0; offset < stride; offset++)
                {
                    TransformLine(values, block + offset, stride, length);
                }
            }
        }
    }

    private static void TransformLine(double[] values, int start, int stride, int length)
    {
        double[] line = [.. Enumerable.Range(0, length).Select(node => values[start + (node * stride)])];
        double[] coefficients = ChebyshevNodes.FromLobatto(line);
        for (int k = 0; k < length; k++)
        {
            values[start + (k * stride)] = coefficients[k];
        }
    }

    private static double[] Envelope(double[] coefficients, int[] lengths, int axis)
    {
        double[] envelope = new double[lengths[axis]];
        int stride = StrideOf(lengths, axis);
        for (int index = 0; index < coefficients.Length; index++)
        {
            int k = index / stride % envelope.Length;
            envelope[k] = Math.Max(envelope[k], Math.Abs(coefficients[index]));
        }

        return envelope;
    }
}
