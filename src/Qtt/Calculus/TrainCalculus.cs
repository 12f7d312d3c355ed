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
    /// <summary>The integral over the grid's box.</summary>
    public static WideNumber Integrate(
        this TensorTrain train,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    ) => TensorTrain.Behind(train).Integrate(rule, cancellation).Real;

    /// <summary>The integral over the box, with an estimate of its error and a warning if that matters.</summary>
    /// <param name="train">The function.</param>
    /// <param name="error">
    /// The train's own error. If null, what it knows from its build and the steps since; else a relative 1e-12.
    /// </param>
    /// <param name="rule">The quadrature.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Estimate<WideNumber> EstimateIntegral(
        this TensorTrain train,
        MeasuredError? error = null,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> integral = TensorTrain.Behind(train).Knowing(error).EstimateIntegral(rule, cancellation);
        return new(integral.Value.Value.Real, integral.Value.Error, integral.Warning);
    }

    /// <summary>
    /// The integral over a part of the box, with an estimate of its error and a warning if that matters.
    /// </summary>
    /// <param name="train">The function.</param>
    /// <param name="over">
    /// The ends for each variable. They need not be grid points, and an infinite one stands for the box's own.
    /// </param>
    /// <param name="rule">The quadrature.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="QttInputException">A range is reversed, or has a finite end outside the box.</exception>
    public static Estimate<WideNumber> EstimateIntegralOver(
        this TensorTrain train,
        IReadOnlyList<(double Lower, double Upper)> over,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> integral = TensorTrain.Behind(train).EstimateIntegral(over, rule, cancellation);
        return new(integral.Value.Value.Real, integral.Value.Error, integral.Warning);
    }

    /// <summary><see cref="TensorTrain.Dot"/>, with an estimate of its error and a warning if that matters.</summary>
    public static Estimate<WideNumber> EstimateDot(
        this TensorTrain train,
        TensorTrain other,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> dot = TensorTrain.Behind(train).EstimateDot(TensorTrain.Behind(other), cancellation);
        return new(dot.Value.Value.Real, dot.Value.Error, dot.Warning);
    }

    /// <summary><see cref="Marginal"/>, with its error estimated as by <see cref="EstimateIntegral"/>.</summary>
    public static Estimate<TensorTrain> EstimateMarginal(
        this TensorTrain train,
        IEnumerable<int> keep,
        MeasuredError? error = null,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<(AnyTrain Train, WideNumber Error)> marginal = TensorTrain
            .WorkableOf(train, cancellation)
            .Knowing(error)
            .EstimateMarginal(keep, rule, cancellation);
        AnyTrain value = marginal.Value.Train;
        return new(value.Parts, marginal.Value.Error, value.Reviewed(cancellation).Warning);
    }

    /// <summary>
    /// The function of the kept variables that is left when the others are integrated out. They keep the grid's order.
    /// </summary>
    public static TensorTrain Marginal(
        this TensorTrain train,
        IEnumerable<int> keep,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    ) => train.EstimateMarginal(keep, null, rule, cancellation).Value;

    /// <summary>
    /// The function of the other variables when some are fixed, each at the grid point nearest to its coordinate.
    /// </summary>
    public static TensorTrain Slice(this TensorTrain train, IReadOnlyDictionary<int, double> coordinates) =>
        TensorTrain.WorkableOf(train).Slice(coordinates, default).Parts;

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
    ) => TensorTrain.WorkableOf(train, cancellation).Knowing(error).EstimateMoments(rule, cancellation).Value;

    /// <summary>
    /// The first or second derivative along an axis, by differences over 5 or 13 points, with the stencil and the step
    /// that give the smallest error.
    /// </summary>
    public static Derivative Derivative(
        this TensorTrain train,
        int axis = 0,
        int order = 1,
        CancellationToken cancellation = default
    ) => train.EstimateDerivative(null, axis, order, cancellation);

    /// <summary>
    /// The derivative of a train whose error was measured, so that the smallest jump or ripple is told from noise.
    /// If neither the caller nor the train knows it, roughness at the grid's own spacing counts as noise up to
    /// 1e-4 of the largest value.
    /// </summary>
    public static Derivative EstimateDerivative(
        this TensorTrain train,
        MeasuredError? error,
        int axis = 0,
        int order = 1,
        CancellationToken cancellation = default
    ) => new(TensorTrain.WorkableOf(train, cancellation).Knowing(error).Differentiate(axis, order, cancellation));

    /// <summary>The least and greatest values on the grid.</summary>
    public static (Extremum Min, Extremum Max) Extrema(
        this TensorTrain train,
        CancellationToken cancellation = default
    ) => TensorTrain.WorkableOf(train, cancellation).Extrema(cancellation);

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
    ) => TensorTrain.WorkableOf(train, cancellation).Sample(squared, seed, cancellation);
}
