using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Trains;

namespace Qtt;

/// <summary>The first two moments of a density, which need not integrate to 1.</summary>
public sealed class Moments
{
    private const int None = -1;

    // In squared widths of the axis: more than a narrow density's variance can lose to the train's own error.
    private const double NegativeVariance = -1e-6;

    private Moments(WideNumber mass, ImmutableArray<double> mean, ImmutableArray<ImmutableArray<double>> covariance)
    {
        Mass = mass;
        Mean = mean;
        Covariance = covariance;
    }

    /// <summary>The integral.</summary>
    public WideNumber Mass { get; }

    /// <summary>The mean of each variable.</summary>
    public ImmutableArray<double> Mean { get; }

    /// <summary>The covariance matrix, by rows.</summary>
    public ImmutableArray<ImmutableArray<double>> Covariance { get; }

    internal static Moments Of(Reduction train, Grid grid, Quadrature rule, CancellationToken cancellation)
    {
        // The variables are taken from the box's middle, which spares the covariance most of its cancellation.
        double[] middles = [.. grid.Axes.Select(axis => (axis.Lower / 2) + (axis.Upper / 2))];
        Dictionary<Monomial, Reduction> integrals = new() { [Monomial.One] = train };
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            BalancedTrain[] weights = WeightsOfPowers(grid.Line(axis), middles[axis], rule);
            integrals = IntegrateOver(integrals, axis, weights, cancellation);
        }

        WideNumber mass = integrals[Monomial.One].Scalar;
        if (mass.Sign <= 0)
        {
            throw new QttInputException($"the train's integral is not positive, so it is no density");
        }

        double Average(int first, int second = None) => integrals[new(first, second)].Scalar.Over(mass).ToDouble();
        double CovarianceOf(int i, int j) => Average(Math.Min(i, j), Math.Max(i, j)) - (Average(i) * Average(j));
        double LeastVariance(int axis) => NegativeVariance * grid.Axes[axis].Width * grid.Axes[axis].Width;

        int[] axes = [.. Enumerable.Range(0, grid.Dimensions)];
        if (axes.Any(axis => CovarianceOf(axis, axis) < LeastVariance(axis)))
        {
            throw new QttInputException($"a variance is negative, so the train has negative values and is no density");
        }

        ImmutableArray<double> mean = [.. axes.Select(axis => middles[axis] + Average(axis))];
        ImmutableArray<double> Row(int i) => [.. axes.Select(j => CovarianceOf(i, j))];
        return new(mass, mean, [.. axes.Select(Row)]);
    }

    /// <summary>The quadrature weights times (x − middle)^power, for the powers 0, 1 and 2.</summary>
    private static BalancedTrain[] WeightsOfPowers(Grid line, double middle, Quadrature rule)
    {
        SiteSum offset = new(line, [1], -middle);
        BalancedTrain weights = Weights.Of(line.Axes[0], rule);
        BalancedTrain Times(double[] polynomial) =>
            ExactAlgebra.Multiply(weights, ExactForms.Polynomial(offset, polynomial), Pairing.Hadamard);

        return [Times([1]), Times([0, 1]), Times([0, 0, 1])];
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
