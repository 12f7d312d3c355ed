using System.Collections.Immutable;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>A train from which variables are removed one at a time, each by an inner product with weights on its axis.</summary>
/// <param name="Grid">The grid that it began on.</param>
/// <param name="Owners">The axis of each core that is left.</param>
/// <param name="Rest">Those cores, and then one of size 1, so that there is always a core.</param>
internal sealed record Reduction(Grid Grid, ImmutableArray<int> Owners, BalancedTrain Rest)
{
    /// <summary>The value, once no variable is left.</summary>
    public WideNumber Scalar => new(Rest.Cores[0].Values[0], Rest.Exponent);

    public static Reduction Of(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        Grid grid = train.RequireGrid();
        return new(grid, [.. grid.Sites.Select(site => site.Axis)], train.Balanced with { Cores = [.. train.Balanced.Cores, Core.Identity(1, 1)] });
    }

    public Reduction Over(IEnumerable<int> axes, Func<Axis, BalancedTrain> weights, CancellationToken cancellation) => axes.Aggregate(this, (rest, axis) =>
    {
        cancellation.ThrowIfCancellationRequested();
        return rest.Over(axis, weights(Grid.Axes[axis]));
    });

    public TensorTrain ToTrain() => Owners.IsEmpty
        ? throw new QttInputException($"no variable would be left; use integrate or eval for a single number")
        : new TensorTrain(BalancedTrain.Of(ExactAlgebra.Contract(Rest.Cores, site => site == Owners.Length ? Rest.Cores[site].Slice(0) : null), Rest.Exponent), Grid.Restrict([.. Owners.Distinct().Order()]));

    private Reduction Over(int axis, BalancedTrain weights)
    {
        int first = Owners.IndexOf(axis), last = Owners.LastIndexOf(axis);
        int[] places = [.. Enumerable.Range(0, last + 1 - first).Where(place => Owners[first + place] == axis)];
        Core[] span = Rest.Cores[first..(last + 1)], spread = ExactAlgebra.Embed(weights, places, [.. span.Select(core => core.Mode)]).Cores;
        Core[] cores = [.. Rest.Cores[..first], .. spread.Zip(span, (weight, core) => ExactAlgebra.Kronecker(weight, core, Pairing.Hadamard)), .. Rest.Cores[(last + 1)..]];
        long exponent = Rest.Exponent + weights.Exponent;
        cores = ExactAlgebra.Contract(cores, site => site < Owners.Length && Owners[site] == axis ? SumOfSlices(cores[site]) : null, shift => exponent += shift);

        // Between interleaved digits the weights' own rank remains, and would multiply with each further variable.
        BalancedTrain rest = places.Length == span.Length ? new(cores, exponent) : new TensorTrain(BalancedTrain.Of(cores, exponent), null).Round(0).Train.Balanced;
        return this with { Owners = Owners.RemoveAll(owner => owner == axis), Rest = rest };
    }

    private static HostMatrix SumOfSlices(Core core)
    {
        HostMatrix sum = HostMatrix.Zeros(core.LeftRank, core.RightRank);
        for (int row = 0; row < core.Tall.Rows; row++)
        {
            TensorPrimitives.Add(sum.Row(row / core.Mode), core.Tall.Row(row), sum.Row(row / core.Mode));
        }

        return sum;
    }
}
