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

    private Moments(WideNumber mass, ImmutableArray<double> mean, ImmutableArray<ImmutableArray<double>> covariance) => (Mass, Mean, Covariance) = (mass, mean, covariance);

    /// <summary>The integral.</summary>
    public WideNumber Mass { get; }

    /// <summary>The mean of each variable.</summary>
    public ImmutableArray<double> Mean { get; }

    /// <summary>The covariance matrix, by rows.</summary>
    public ImmutableArray<ImmutableArray<double>> Covariance { get; }

    internal static Moments Of(Reduction train, Grid grid, Quadrature rule, CancellationToken cancellation)
    {
        // Keyed by the variables that multiply the density so far. They are taken from the box's middle, which spares the
        // covariance most of its cancellation.
        Dictionary<(int First, int Second), Reduction> partial = new() { [(None, None)] = train };
        double[] middles = [.. grid.Axes.Select(axis => (axis.Lower / 2) + (axis.Upper / 2))];
        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            SiteSum offset = new(grid.Line(axis), [1], -middles[axis]);
            BalancedTrain[] weights = [.. Enumerable.Range(0, 3).Select(power =>
                ExactAlgebra.Multiply(Weights.Of(grid.Axes[axis], rule), ExactForms.Polynomial(offset, [.. new double[power], 1]), Pairing.Hadamard))];
            Dictionary<(int, int), Reduction> next = [];
            foreach (((int first, int second), Reduction rest) in partial)
            {
                (int, int)[] keys = first == None ? [(None, None), (axis, None), (axis, axis)] : second == None ? [(first, None), (first, axis)] : [(first, second)];
                foreach ((int power, (int, int) key) in keys.Index())
                {
                    next[key] = rest.Over([axis], _ => weights[power], cancellation);
                }
            }

            partial = next;
        }

        WideNumber mass = partial[(None, None)].Scalar is { Sign: > 0 } positive ? positive : throw new QttInputException($"the train's integral is not positive, so it is no density");
        double Average(int first, int second) => partial[(first, second)].Scalar.Over(mass).ToDouble();
        int[] axes = [.. Enumerable.Range(0, grid.Dimensions)];
        Moments moments = new(
            mass,
            [.. axes.Select(axis => middles[axis] + Average(axis, None))],
            [.. axes.Select(i => axes.Select(j => Average(Math.Min(i, j), Math.Max(i, j)) - (Average(i, None) * Average(j, None))).ToImmutableArray())]);
        return Array.Exists(axes, axis => moments.Covariance[axis][axis] < NegativeVariance * grid.Axes[axis].Width * grid.Axes[axis].Width)
            ? throw new QttInputException($"a variance is negative, so the train has negative values and is no density")
            : moments;
    }
}
