using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Inspection;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

/// <summary>How values on a grid are integrated.</summary>
public enum Quadrature
{
    /// <summary>
    /// The sum, corrected at both ends so that it is of sixth order although the upper end is no grid point.
    /// </summary>
    HighOrder,

    /// <summary>
    /// The plain sum times the cell's volume: of first order, but right for periodic functions and for steps on grid
    /// points.
    /// </summary>
    Sum,
}

/// <summary>Analysis of a train on a grid. Axes count from 0.</summary>
public static class TrainCalculus
{
    // What the search for each extreme may spend; about a second at rank 100.
    private const int ExtremeBranchings = 200_000;

    /// <summary>The integral over the grid's box.</summary>
    public static WideNumber Integrate(
        this TensorTrain train,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    ) => Reduction.Of(train, ErrorNorm.Rms).Over(AllAxes(train), axis => Weights.Of(axis, rule), cancellation).Scalar;

    /// <summary>The integral over the box, with an estimate of its error and a warning if that matters.</summary>
    /// <param name="train">The function.</param>
    /// <param name="error">The train's own error, from its report; if null, a relative RMS error of 1e-12.</param>
    /// <param name="rule">The quadrature.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Estimate<WideNumber> EstimateIntegral(
        this TensorTrain train,
        MeasuredError? error = null,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    ) => Integration.Whole(train, error, rule, cancellation);

    /// <summary><see cref="Marginal"/>, with its error estimated as by <see cref="EstimateIntegral"/>.</summary>
    public static Estimate<TensorTrain> EstimateMarginal(
        this TensorTrain train,
        IEnumerable<int> keep,
        MeasuredError? error = null,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    ) => Integration.Marginal(train, Checked(train, keep), error, rule, cancellation);

    /// <summary>
    /// The function of the kept variables that is left when the others are integrated out. They keep the grid's order.
    /// </summary>
    public static TensorTrain Marginal(
        this TensorTrain train,
        IEnumerable<int> keep,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        IEnumerable<int> others = AllAxes(train).Except(Checked(train, keep));
        return Reduction.Of(train, ErrorNorm.Auto).Over(others, axis => Weights.Of(axis, rule), cancellation).ToTrain();
    }

    /// <summary>
    /// The function of the other variables when some are fixed, each at the grid point nearest to its coordinate.
    /// </summary>
    public static TensorTrain Slice(this TensorTrain train, IReadOnlyDictionary<int, double> coordinates)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        ImmutableArray<int> axes = Checked(train, coordinates.Keys);
        Reduction rest = Reduction.Of(train, ErrorNorm.Auto);
        foreach (int axis in axes)
        {
            rest = rest.Over([axis], line => Weights.Point(line, line.NearestIndex(coordinates[axis])), default);
        }

        return rest.ToTrain();
    }

    /// <summary>The mass, mean and covariance of the train as a density on its box.</summary>
    /// <exception cref="QttInputException">Its integral is not positive, or a variance is negative.</exception>
    public static Moments Moments(
        this TensorTrain train,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    ) => train.EstimateMoments(null, rule, cancellation);

    /// <summary>The moments, with their errors estimated as by <see cref="EstimateIntegral"/>.</summary>
    /// <exception cref="QttInputException">The integral is not positive, or a variance is negative.</exception>
    public static Moments EstimateMoments(
        this TensorTrain train,
        MeasuredError? error,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        RequireGrid(train);
        return Qtt.Moments.Of(Rearrangement.Unfused(train), error, rule, cancellation);
    }

    /// <summary>
    /// The first or second derivative along an axis, by five-point differences over the step that gives the smallest
    /// error.
    /// </summary>
    public static Derivative Derivative(
        this TensorTrain train,
        int axis = 0,
        int order = 1,
        CancellationToken cancellation = default
    ) => train.EstimateDerivative(null, axis, order, cancellation);

    /// <summary>
    /// The derivative of a train whose error was measured, so that the smallest jump or ripple is told from noise.
    /// Without that error, roughness at the grid's own spacing counts as noise up to 1e-4 of the largest value.
    /// </summary>
    public static Derivative EstimateDerivative(
        this TensorTrain train,
        MeasuredError? error,
        int axis = 0,
        int order = 1,
        CancellationToken cancellation = default
    )
    {
        Checked(train, [axis]);
        if (order is not (1 or 2))
        {
            throw new QttInputException($"a derivative's order must be 1 or 2, not {order}");
        }

        return Qtt.Derivative.Of(train, axis, order, error, cancellation);
    }

    /// <summary>The least and greatest values on the grid.</summary>
    public static (Extremum Min, Extremum Max) Extrema(this TensorTrain train, CancellationToken cancellation = default)
    {
        RequireGrid(train);
        train = Rearrangement.Unfused(train);
        RequireValuesInRange(train, cancellation);
        int branchings = ExtremeBranchings * 16 / Math.Max(16, train.MaxRank);
        TrainExtremes found = TrainExtremes.Find(train, 1e-13, branchings, cancellation);
        Interval proved = found.Bounds.Enclosure;
        double size = Math.Max(Math.Abs(train.Entry(found.Least)), Math.Abs(train.Entry(found.Greatest)));
        Extremum min = new(train, found.Least, proved.Low, size);
        return (min, new Extremum(train, found.Greatest, proved.High, size));
    }

    /// <summary>
    /// An endless stream of grid points drawn with the train as density, or with its square for an amplitude. Take as
    /// many as needed.
    /// </summary>
    /// <exception cref="QttInputException">
    /// The train is zero, or is a density with more than traces of negative values.
    /// </exception>
    public static IEnumerable<double[]> Sample(
        this TensorTrain train,
        bool squared = false,
        int seed = 0,
        CancellationToken cancellation = default
    )
    {
        RequireGrid(train);
        return Sampling.Points(Rearrangement.Unfused(train), squared, seed, cancellation);
    }

    private static Grid RequireGrid(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        return train.RequireGrid();
    }

    /// <summary>The search works in doubles. A point drawn by f² is about as large as f gets.</summary>
    private static void RequireValuesInRange(TensorTrain train, CancellationToken cancellation)
    {
        const int SafeExponent = 500;
        if (Math.Abs(train.Balanced.Exponent) < SafeExponent)
        {
            return;
        }

        int[] digits = new int[train.SiteCount];
        MassSampler.OfSquares(train, cancellation).Draw(new Random(0), digits);
        WideNumber large = Evaluation.Wide(train.Balanced, digits, cancellation)[0];
        if (large.Sign != 0 && !double.IsNormal(large.ToDouble()))
        {
            throw new QttInputException(
                $"the train's values, such as {large}, are beyond the range of a double; scale it, or take a marginal or a slice"
            );
        }
    }

    private static IEnumerable<int> AllAxes(TensorTrain train) => Enumerable.Range(0, RequireGrid(train).Dimensions);

    private static ImmutableArray<int> Checked(TensorTrain train, IEnumerable<int> axes)
    {
        ArgumentNullException.ThrowIfNull(axes);
        Grid grid = RequireGrid(train);
        ImmutableArray<int> all = [.. axes];
        foreach (int axis in all)
        {
            // This refuses an axis that the grid lacks.
            grid.Line(axis);
        }

        if (all.Distinct().Count() != all.Length)
        {
            throw new QttInputException($"a variable is named twice");
        }

        return all;
    }
}
