using Qtt.Problems;
using Qtt.Reordering;
using Qtt.Searching;

namespace Qtt.Calculus;

/// <summary>
/// Differences of the formula that a train stands for. They see a ripple that a tolerance has let go, which is nothing
/// in the values and may be everything in their derivative.
/// </summary>
internal sealed class FormulaSlopes(AnyTrain train, Problem problem, int axis, double noise)
{
    // The formula's round-off may make up this share of the error that is known already.
    private const double ShareOfNoise = 0.1;

    // A longer step, in widths of the axis, would have an error of its own.
    private const double LongestStep = 1e-4;

    private static readonly double[][] Weights =
    [
        [1 / 12.0, -2 / 3.0, 0, 2 / 3.0, -1 / 12.0],
        [-1 / 12.0, 4 / 3.0, -2.5, 4 / 3.0, -1 / 12.0],
    ];

    public bool IsConstant => !problem.Root.Axes.Contains(axis);

    /// <summary>Null unless the train was measured against a formula.</summary>
    public static FormulaSlopes? Of(AnyTrain train, KnownError error, int axis, CancellationToken cancellation) =>
        error is { Kind: ErrorKind.Measured, Formula: { } formula }
            ? new(
                train,
                train.Posed(formula, error.Limit, cancellation),
                axis,
                Math.Max(error.Noise, Precision.Epsilon)
            )
            : null;

    /// <summary>
    /// How far a derivative is from those differences, where that is more than the error that is known.
    /// </summary>
    public Norms MissOf(AnyTrain derivative, int order, WideNumber known)
    {
        Axis line = problem.Grid.Axes[axis];
        double leastStep = Math.Exp(train.KnownRms.Times(noise / ShareOfNoise).Over(known).Log / order);

        // Between the points of a coarse grid, the formula still has values.
        double shortest = Math.Min(line.Spacing, LongestStep * line.Width);
        double step = Math.Max(
            leastStep,
            Math.Max(shortest, 1e3 * Precision.Epsilon * Math.Max(-line.Lower, line.Upper))
        );
        if (
            !(step <= LongestStep * line.Width)
            || derivative.KnownRms.Sign == 0
            || derivative.IsComplex != problem.Parts.HasValue
        )
        {
            return default;
        }

        TensorTrain values = Rearrangement.Unfused(derivative.Parts);
        MagnitudeSample sample = new(values, problem.Cancellation);
        double unit = sample.Rms.ToDouble();
        double squares = 0;
        double largest = 0;
        foreach (double[] point in sample.Digits.Select(digits => problem.Grid.PointOf(digits)))
        {
            double[] Moved(int steps) => [.. point[..axis], point[axis] + (steps * step), .. point[(axis + 1)..]];

            double[] near = problem.Whole.EvaluateAt([.. Enumerable.Range(-2, 5).Select(Moved)]);
            double slope =
                near.Zip(Weights[order - 1], (value, weight) => value * weight).Sum() / Math.Pow(step, order);
            double found = values.Evaluate(point) / unit;
            double miss = Math.Abs((slope / unit) - found);
            bool counts = double.IsFinite(miss) && Moved(-2)[axis] >= line.Lower && Moved(2)[axis] <= line.Last;

            // Half of the points are uniform, and half are drawn by the square.
            squares += counts ? 2 * miss * miss / (1 + (found * found)) / sample.Digits.Length : 0;
            largest = counts ? Math.Max(largest, miss) : largest;
        }

        Norms misses = new(sample.Rms.Times(Math.Sqrt(squares * derivative.PartCount)), sample.Rms.Times(largest));
        return misses.Rms.Log > known.Log ? misses : default;
    }
}
