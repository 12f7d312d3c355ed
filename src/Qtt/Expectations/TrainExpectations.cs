using System.Numerics;

namespace Qtt;

/// <summary>Expectations of formulas, with a train as the density. It need not integrate to 1.</summary>
public static class TrainExpectations
{
    /// <summary>
    /// The integral of the train times a formula over that of the train, with an estimate of its error and a warning if
    /// that matters. The formula may have kinks and jumps, in one variable or along a sum of one term for each.
    /// </summary>
    /// <param name="train">The density.</param>
    /// <param name="formula">Of the grid's variables, such as <c>max(sum(exp(x))/5-1,0)</c>.</param>
    /// <param name="options">
    /// The formula's parameters, and the limits of whatever must be built. By default the tolerance suits the train's
    /// own error, and a build stops at rank 256 or after 10 seconds.
    /// </param>
    /// <param name="rule">The quadrature. A kink along a sum is always integrated to high order.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="QttInputException">
    /// The formula is bad, the train's integral is zero, or a real train is given a complex formula.
    /// </exception>
    public static Estimate<WideNumber> EstimateExpectation(
        this TensorTrain train,
        string formula,
        BuildOptions? options = null,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> mean = TensorTrain
            .WorkableOf(train, cancellation)
            .EstimateExpectation(formula, options, rule, cancellation);
        return mean.Value.Value.Imaginary is null
            ? new(mean.Value.Value.Real, mean.Value.Error, mean.Warning)
            : throw new QttInputException(
                $"the formula's value is complex; make the train a ComplexTrain, or take re(...) or im(...) of the formula"
            );
    }

    /// <inheritdoc cref="EstimateExpectation(TensorTrain, string, BuildOptions, Quadrature, CancellationToken)"/>
    public static Estimate<Complex> EstimateExpectation(
        this ComplexTrain train,
        string formula,
        BuildOptions? options = null,
        Quadrature rule = Quadrature.HighOrder,
        CancellationToken cancellation = default
    )
    {
        Outcome<Integral> mean = ComplexTrain
            .WorkableOf(train, cancellation)
            .EstimateExpectation(formula, options, rule, cancellation);
        return new(mean.Value.Value.Narrowed(), mean.Value.Error, mean.Warning);
    }
}
