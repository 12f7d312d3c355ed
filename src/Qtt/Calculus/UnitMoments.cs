using System.Numerics;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Moments about a grid point near the mean, in widths of each axis.</summary>
internal sealed record UnitMoments(
    BigInteger[] Centres,
    Support[] Supports,
    WideNumber Mass,
    double[] Mean,
    double[][] Covariance
)
{
    private const int None = -1;

    public static UnitMoments Of(
        TensorTrain train,
        double relativeError,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        int[] axes = [.. Enumerable.Range(0, grid.Dimensions)];
        TensorTrain[] lines = [.. axes.Select(axis => Lines.Mean(train, axis))];
        BigInteger[] centres = [.. lines.Select(CentreOf)];
        Support[] supports = [.. lines.Zip(centres, (line, centre) => Support.Of(line, centre, relativeError))];
        Dictionary<Monomial, Reduction> integrals = new() { [Monomial.One] = Reduction.Of(train, ErrorNorm.Rms) };
        foreach (int axis in axes)
        {
            BalancedTrain WeightsOf(int power) =>
                supports[axis].Restrict(grid.Axes[axis], Weights.Of(grid.Axes[axis], rule, centres[axis], power));

            integrals = IntegrateOver(integrals, axis, [WeightsOf(0), WeightsOf(1), WeightsOf(2)], cancellation);
        }

        WideNumber mass = integrals[Monomial.One].Scalar;
        double Average(int first, int second = None) => integrals[new(first, second)].Scalar.Over(mass).ToDouble();
        double CovarianceOf(int i, int j) => Average(Math.Min(i, j), Math.Max(i, j)) - (Average(i) * Average(j));
        double[] Row(int i) => [.. axes.Select(j => CovarianceOf(i, j))];

        return new(centres, supports, mass, [.. axes.Select(axis => Average(axis))], [.. axes.Select(Row)]);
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

    /// <summary>The variables, two at most, that multiply the density.</summary>
    private readonly record struct Monomial(int First, int Second)
    {
        public static Monomial One => new(None, None);

        /// <summary>Its products with a variable's powers from 0 up, as far as they are of degree 2 at most.</summary>
        public Monomial[] TimesPowersOf(int axis) =>
            (First, Second) switch
            {
                (None, _) => [this, new(axis, None), new(axis, axis)],
                (_, None) => [this, new(First, axis)],
                _ => [this],
            };
    }
}
