using System.Numerics;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Moments about a grid point near the mean, in widths of each axis.</summary>
internal sealed record UnitMoments(
    TensorTrain[] Marginals,
    BigInteger[] Centres,
    Support[] Supports,
    WideNumber Mass,
    double[] Mean,
    double[][] Covariance
)
{
    public static UnitMoments Of(
        TensorTrain train,
        double relativeError,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        int[] axes = [.. Enumerable.Range(0, grid.Dimensions)];
        TensorTrain[] lines = Lines.ForEach(axes, Lines.OfMeans(train).Along);
        BigInteger[] centres = [.. lines.Select(CentreOf)];
        Support[] supports = Lines.ForEach(axes, axis => Support.Of(lines[axis], centres[axis], relativeError));
        BalancedTrain Weight(int axis, int power) =>
            supports[axis].Restrict(grid.Axes[axis], Weights.Of(grid.Axes[axis], rule, centres[axis], power));
        BalancedTrain[] WeightsOf(int axis) => [Weight(axis, 0), Weight(axis, 1), Weight(axis, 2)];

        Dictionary<Monomial, WideNumber> integrals = grid.IsSerial
            ? SerialIntegrals.Of(train, WeightsOf, cancellation)
            : ByReduction(train, WeightsOf, cancellation);
        WideNumber mass = integrals[Monomial.One];
        double Average(Monomial monomial) => integrals[monomial].Over(mass).ToDouble();
        double[] mean = [.. axes.Select(axis => Average(Monomial.Of(axis)))];
        double[] Row(int i) => [.. axes.Select(j => Average(Monomial.Of(i, j)) - (mean[i] * mean[j]))];

        return new(lines, centres, supports, mass, mean, [.. axes.Select(Row)]);
    }

    private static Dictionary<Monomial, WideNumber> ByReduction(
        TensorTrain train,
        Func<int, BalancedTrain[]> weightsOf,
        CancellationToken cancellation
    )
    {
        Dictionary<Monomial, Reduction> integrals = new() { [Monomial.One] = Reduction.Of(train, ErrorNorm.Rms) };
        for (int axis = 0; axis < train.RequireGrid().Dimensions; axis++)
        {
            integrals = IntegrateOver(integrals, axis, weightsOf(axis), cancellation);
        }

        return integrals.ToDictionary(integral => integral.Key, integral => integral.Value.Scalar);
    }

    private static BigInteger CentreOf(TensorTrain line)
    {
        Axis axis = line.RequireGrid().Axes[0];
        WideNumber first = ExactAlgebra.Dot(line.Balanced, CentredPowers.Of(axis, 0, 1));
        double mean = axis.Lower + (axis.Width * first.Over(line.Sum()).ToDouble());
        return double.IsNaN(mean) ? 0 : axis.NearestIndex(Math.Clamp(mean, axis.Lower, axis.Upper));
    }

    private static Dictionary<Monomial, Reduction> IntegrateOver(
        Dictionary<Monomial, Reduction> integrals,
        int axis,
        BalancedTrain[] weights,
        CancellationToken cancellation
    )
    {
        Dictionary<Monomial, Reduction> next = [];
        foreach ((Monomial monomial, Reduction rest) in integrals)
        {
            foreach ((int power, Monomial product) in monomial.TimesPowersOf(axis).Index())
            {
                next[product] = rest.Over([axis], _ => weights[power], cancellation);
            }
        }

        return next;
    }
}
