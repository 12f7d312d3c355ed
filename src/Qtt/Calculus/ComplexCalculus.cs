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

    /// <inheritdoc cref="TrainCalculus.EstimateIntegralOver"/>
    public static Estimate<Complex> EstimateIntegralOver(
        this ComplexTrain train,
        IReadOnlyList<(double Lower, double Upper)> over,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> integral = ComplexTrain.Behind(train).EstimateIntegral(over, rule, cancellation);
        return new(integral.Value.Value.Narrowed(), integral.Value.Error, integral.Warning);
    }

    /// <summary><see cref="ComplexTrain.Dot"/>, with an estimate of its error and a warning if that matters.</summary>
    public static Estimate<Complex> EstimateDot(
        this ComplexTrain train,
        ComplexTrain other,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> dot = ComplexTrain.Behind(train).EstimateDot(ComplexTrain.Behind(other), cancellation);
        return new(dot.Value.Value.Narrowed(), dot.Value.Error, dot.Warning);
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
            .WorkableOf(train, cancellation)
            .EstimateMarginal(keep, rule, cancellation);
        AnyTrain value = marginal.Value.Train;
        return new(new ComplexTrain(value), marginal.Value.Error, value.Reviewed(cancellation).Warning);
    }

    /// <inheritdoc cref="TrainCalculus.Slice"/>
    public static ComplexTrain Slice(this ComplexTrain train, IReadOnlyDictionary<int, double> coordinates) =>
        new(ComplexTrain.WorkableOf(train).Slice(coordinates, default));

    /// <summary>The first or second derivative along an axis. Its error is the RMS one.</summary>
    public static Estimate<ComplexTrain> EstimateDerivative(
        this ComplexTrain train,
        int axis = 0,
        int order = 1,
        CancellationToken cancellation = default
    )
    {
        AnyTrain value = ComplexTrain.WorkableOf(train, cancellation).Differentiate(axis, order, cancellation).Value;
        return new(new ComplexTrain(value), value.KnownError.Size.Rms, value.Reviewed(cancellation).Warning);
    }

    /// <summary>An endless stream of grid points, drawn with the square of the modulus as their density.</summary>
    public static IEnumerable<double[]> Sample(
        this ComplexTrain train,
        int seed = 0,
        CancellationToken cancellation = default
    ) => ComplexTrain.WorkableOf(train, cancellation).Sample(squared: true, seed, cancellation);
}
