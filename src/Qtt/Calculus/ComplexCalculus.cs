using System.Numerics;

namespace Qtt;

/// <summary>Integrals and samples of complex trains. For the rest, take the real and imaginary parts.</summary>
public static class ComplexCalculus
{
    /// <summary>The integral over the box.</summary>
    public static Complex Integrate(this ComplexTrain train, Quadrature rule = Quadrature.HighOrder)
    {
        ArgumentNullException.ThrowIfNull(train);
        TensorTrain both = train.Parts.Marginal([train.RequireGrid().Dimensions], rule);
        return ComplexTrain.Narrowed(both.EvaluateWide(0), both.EvaluateWide(1));
    }

    /// <summary>An endless stream of grid points, drawn with the square of the modulus as their density.</summary>
    public static IEnumerable<double[]> Sample(
        this ComplexTrain train,
        int seed = 0,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(train);
        train.RequireGrid();
        return train.Parts.Sample(squared: true, seed: seed, cancellation: cancellation).Select(point => point[..^1]);
    }
}
