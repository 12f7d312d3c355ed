using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Inspection;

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
    ) => Reduction.Of(train).Over(AllAxes(train), axis => Weights.Of(axis, rule), cancellation).Scalar;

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
        return Reduction.Of(train).Over(others, axis => Weights.Of(axis, rule), cancellation).ToTrain();
    }

    /// <summary>
    /// The function of the other variables when some are fixed, each at the grid point nearest to its coordinate.
    /// </summary>
    public static TensorTrain Slice(this TensorTrain train, IReadOnlyDictionary<int, double> coordinates)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        ImmutableArray<int> axes = Checked(train, coordinates.Keys);
        Reduction rest = Reduction.Of(train);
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
    ) => Qtt.Moments.Of(Reduction.Of(train), train.RequireGrid(), rule, cancellation);

    /// <summary>
    /// The first or second derivative along an axis, by five-point differences over the step that gives the smallest
    /// error.
    /// </summary>
    public static Derivative Derivative(
        this TensorTrain train,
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

        return Qtt.Derivative.Of(train, axis, order, cancellation);
    }

    /// <summary>The least and greatest values on the grid.</summary>
    public static (Extremum Min, Extremum Max) Extrema(this TensorTrain train, CancellationToken cancellation = default)
    {
        RequireGrid(train);
        int branchings = ExtremeBranchings * 16 / Math.Max(16, train.MaxRank);
        TrainExtremes found = TrainExtremes.Find(train, 1e-13, branchings, cancellation);
        Interval proved = found.Bounds.Enclosure;
        return (new Extremum(train, found.Least, proved.Low), new Extremum(train, found.Greatest, proved.High));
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
        return Sampling.Points(train, squared, seed, cancellation);
    }

    private static Grid RequireGrid(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        return train.RequireGrid();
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
