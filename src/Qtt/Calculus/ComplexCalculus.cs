using System.Numerics;

namespace Qtt;

/// <summary>Analysis of a complex train on a grid. Axes count from 0.</summary>
public static class ComplexCalculus
{
    /// <summary>The integral over the box.</summary>
    public static Complex Integrate(this ComplexTrain train, Quadrature rule = Quadrature.HighOrder) =>
        ComplexTrain.Behind(train).Integrate(rule, default).Narrowed();

    /// <summary>The integral over the box, with an estimate of its error and a warning if that matters.</summary>
    public static Estimate<Complex> EstimateIntegral(
        this ComplexTrain train,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> integral = ComplexTrain.Behind(train).EstimateIntegral(rule, cancellation);
        return new(integral.Value.Value.Narrowed(), integral.Value.Error, integral.Warning);
    }

    /// <summary>The function of the kept variables that is left when the others are integrated out.</summary>
    public static Estimate<ComplexTrain> EstimateMarginal(
        this ComplexTrain train,
        IEnumerable<int> keep,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<(AnyTrain Train, WideNumber Error)> marginal = ComplexTrain
            .Behind(train)
            .EstimateMarginal(keep, rule, cancellation);
        return new(new ComplexTrain(marginal.Value.Train), marginal.Value.Error, marginal.Warning);
    }

    /// <inheritdoc cref="TrainCalculus.Slice"/>
    public static ComplexTrain Slice(this ComplexTrain train, IReadOnlyDictionary<int, double> coordinates) =>
        new(ComplexTrain.Behind(train).Slice(coordinates, default));

    /// <summary>The first or second derivative along an axis. Its error is the RMS one.</summary>
    public static Estimate<ComplexTrain> EstimateDerivative(
        this ComplexTrain train,
        int axis = 0,
        int order = 1,
        CancellationToken cancellation = default
    )
    {
        Outcome<AnyTrain> derivative = ComplexTrain.Behind(train).Differentiate(axis, order, cancellation);
        WideNumber error = derivative.Value.Rms().Times(derivative.Figures[Figure.RelativeErrorEstimate]);
        return new(new ComplexTrain(derivative.Value), error, derivative.Warning);
    }

    /// <summary>An endless stream of grid points, drawn with the square of the modulus as their density.</summary>
    public static IEnumerable<double[]> Sample(
        this ComplexTrain train,
        int seed = 0,
        CancellationToken cancellation = default
    ) => ComplexTrain.Behind(train).Sample(squared: true, seed, cancellation);
}
