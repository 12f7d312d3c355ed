using System.Collections.Immutable;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// A train from which variables are removed one at a time, each by an inner product with weights on its axis.
/// </summary>
/// <param name="Grid">The grid that it began on, which may be fused although the cores are not.</param>
/// <param name="Owners">The axis of each core that is left.</param>
/// <param name="Rest">Those cores, and then one of size 1, so that there is always a core.</param>
/// <param name="Norm">What roundings on the way must hold: rare points matter only if a function is to be left.</param>
internal sealed record Reduction(Grid Grid, ImmutableArray<int> Owners, BalancedTrain Rest, ErrorNorm Norm)
{
    /// <summary>The value, once no variable is left.</summary>
    public WideNumber Scalar => new(Rest.Cores[0].Values[0], Rest.Exponent);

    public static Reduction Of(TensorTrain train, ErrorNorm norm)
    {
        ArgumentNullException.ThrowIfNull(train);
        Grid grid = train.RequireGrid();
        BalancedTrain plain = Rearrangement.Unfused(train).Balanced;
        BalancedTrain padded = plain with { Cores = [.. plain.Cores, Core.Identity(1, 1)] };
        return new(grid, [.. grid.Unfused.Sites.Select(site => site.Axis)], padded, norm);
    }

    public Reduction Over(IEnumerable<int> axes, Func<Axis, BalancedTrain> weights, CancellationToken cancellation)
    {
        Reduction rest = this;
        foreach (int axis in axes)
        {
            cancellation.ThrowIfCancellationRequested();
            rest = rest.Over(axis, Rearrangement.AsAxisOf(Grid.Unfused, axis, weights(Grid.Axes[axis])), cancellation);
        }

        return rest;
    }

    public TensorTrain ToTrain()
    {
        if (Owners.IsEmpty)
        {
            throw new QttInputException($"no variable would be left; use integrate or eval for a single number");
        }

        int padding = Owners.Length;
        Core[] cores = ExactAlgebra.Contract(Rest.Cores, site => site == padding ? Rest.Cores[site].Slice(0) : null);
        Grid kept = Grid.Restrict([.. Owners.Distinct().Order()]);
        TensorTrain train = new(BalancedTrain.Of(cores, Rest.Exponent), kept.Unfused);

        // The digits that are gone leave their ranks between those that stay.
        bool hasGaps = Grid.Order != SiteOrder.Serial && Owners.Length < Grid.Unfused.SiteCount;
        return Rearrangement.To(hasGaps ? train.RoundedLosslessly(CancellationToken.None) : train, kept);
    }

    private Reduction Over(int axis, BalancedTrain weights, CancellationToken cancellation)
    {
        bool IsOnAxis(int site) => site < Owners.Length && Owners[site] == axis;

        int first = Owners.IndexOf(axis);
        int end = Owners.LastIndexOf(axis) + 1;
        Core[] span = Rest.Cores[first..end];
        int[] places = [.. Enumerable.Range(0, span.Length).Where(place => IsOnAxis(first + place))];
        Core[] spread = ExactAlgebra.Embed(weights, places, [.. span.Select(core => core.Mode)]).Cores;
        Core[] weighted = [.. Rest.Cores];
        for (int place = 0; place < span.Length; place++)
        {
            weighted[first + place] = ExactAlgebra.Kronecker(spread[place], span[place], Pairing.Hadamard);
        }

        long exponent = Rest.Exponent + weights.Exponent;
        HostMatrix? Summed(int site) => IsOnAxis(site) ? SumOfSlices(weighted[site]) : null;
        Core[] cores = ExactAlgebra.Contract(weighted, Summed, shift => exponent += shift);

        // Between interleaved digits the weights' own rank remains, and would multiply with each further variable.
        bool interleaved = places.Length < span.Length;
        bool swells = interleaved && weights.Cores.Any(core => core.RightRank > 1);
        RoundingOptions lossless = new() { Tolerance = 0, Norm = Norm };
        BalancedTrain rest = swells
            ? new TensorTrain(BalancedTrain.Of(cores, exponent), null).Rounded(lossless, cancellation).Balanced
            : new(cores, exponent);
        return this with { Owners = Owners.RemoveAll(owner => owner == axis), Rest = rest };
    }

    public static HostMatrix SumOfSlices(Core core)
    {
        HostMatrix sum = HostMatrix.Zeros(core.LeftRank, core.RightRank);
        for (int row = 0; row < core.Tall.Rows; row++)
        {
            Span<double> target = sum.Row(row / core.Mode);
            TensorPrimitives.Add(target, core.Tall.Row(row), target);
        }

        return sum;
    }
}
