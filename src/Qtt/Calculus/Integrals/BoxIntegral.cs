using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>The integral over a part of the box, and its error.</summary>
internal sealed class BoxIntegral(TensorTrain train, Extent[] extents, Quadrature rule, CancellationToken cancellation)
{
    // The rule reads six points at least, and to judge it takes more.
    private const int FewestJudged = 8;

    private const string Swamped =
        "the train's own error is large beside its values in this part of the box; use a tighter tolerance, or build the function on that part alone";

    private readonly Grid grid = train.RequireGrid().Unfused;

    private int[] Axes => [.. Enumerable.Range(0, extents.Length)];

    /// <summary>What is left of a train: a number, or the two parts of one.</summary>
    public Reduction Of(TensorTrain whole) =>
        Reduction.Of(whole, ErrorNorm.Rms).Over(Axes, axis => Weights.Over(extents[axis], rule), cancellation);

    /// <summary>The error is the mean over a complex value's parts.</summary>
    public (WideNumber Size, string? Cause) Error(WideComplex value, KnownError error)
    {
        TensorTrain plain = Rearrangement.Unfused(train);
        WideNumber volume = extents.Aggregate(new WideNumber(1), (all, extent) => all.Times(extent.Width));
        if (volume.Sign == 0)
        {
            return default;
        }

        // The grid is judged on the train with zeros around the part.
        Stretch[] judged = [.. extents.Select(extent => extent.Inside.AtLeast(FewestJudged, extent.Axis))];
        Stretch[] kept = [.. judged.Select((stretch, axis) => stretch.Rounded(grid.Axes[axis]))];
        TensorTrain near = Masked(plain, kept);
        Glimpse glimpse = new(near, cancellation);
        double fromGrid = GridError.Along(near, Axes, glimpse, new(rule) { Stretches = judged }, cancellation);

        WideNumber magnitude = glimpse.IsOfOneSign && value.Imaginary is null ? default : glimpse.MeanMagnitude;
        foreach ((Stretch stretch, Extent extent) in kept.Zip(extents))
        {
            magnitude = magnitude.Times(extent.Width).Over(new(CentredPowers.Share(extent.Axis, stretch.Count)));
        }

        WideNumber size = WideNumber.Greatest([magnitude, .. value.Parts.Select(part => part.Over(new(value.Parts.Length)))]).Abs();
        TrainError own = new(plain, error, cancellation);
        WideNumber ofTrain = FromTrain(plain, own, error.Size, volume, size.Times(own.Allowed));
        ErrorShares shares = new(fromGrid, GridError.Ratio(ofTrain, size));
        return (size.Times(fromGrid).Plus(ofTrain), shares.Cause(own, rule, Swamped));
    }

    private WideNumber FromTrain(TensorTrain plain, TrainError own, Norms error, WideNumber volume, WideNumber allowed)
    {
        // Hölder's inequality with the part's indicator. An error that a check could not see is still round-off.
        WideNumber whole = Integration.Volume(grid, Axes);
        WideNumber roundOff = own.Glimpse.Rms.Times(Precision.NoiseFloor(grid.SiteCount));
        WideNumber bound = WideNumber.Least(
            own.Glimpse.MeanMagnitude.Times(own.Bound).Times(whole),
            own.Glimpse.Rms.Times(own.Relative).Times(whole.Times(volume).Sqrt()),
            error.Max.Plus(roundOff).Times(volume)
        );
        if (bound.Log <= allowed.Log || own.Bound <= own.Allowed)
        {
            return bound;
        }

        // The error of a narrow function need not fill the box, but all that it adds up to may lie in this part.
        Reduction change = Of(plain.Any.BareDifference(own.Coarser.Any).Parts);
        WideNumber inAll = own.Glimpse.MeanMagnitude.Times(Integration.InMass(plain, own)).Times(whole);
        return WideNumber.Least(bound, inAll.Plus(WideNumber.Greatest(change.Number.Parts).Abs()));
    }

    private TensorTrain Masked(TensorTrain plain, Stretch[] kept)
    {
        Core[] cores = [.. plain.Balanced.Cores];
        long exponent = plain.Balanced.Exponent;
        foreach (int axis in Axes.Where(axis => kept[axis].Count < grid.Axes[axis].Count))
        {
            cancellation.ThrowIfCancellationRequested();
            BalancedTrain mask = Weights.Indicator(grid.Axes[axis], kept[axis]);
            exponent += Weights.ApplyTo(cores, grid, axis, mask);
            if (!grid.IsSerial)
            {
                // The masks' ranks would multiply.
                BalancedTrain lean = new TensorTrain(BalancedTrain.Of(cores, exponent), grid)
                    .RoundedLosslessly(cancellation)
                    .Balanced;
                cores = [.. lean.Cores];
                exponent = lean.Exponent;
            }
        }

        return new TensorTrain(BalancedTrain.Of(cores, exponent), grid);
    }
}
