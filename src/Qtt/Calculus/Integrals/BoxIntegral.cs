using Qtt.Reordering;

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
        Stretch[] judged = [.. extents.Select(Judged)];
        Stretch[] kept = [.. judged.Select((stretch, axis) => stretch.Rounded(grid.Axes[axis]))];
        TensorTrain near = Masked(plain, kept);
        Glimpse glimpse = new(near, cancellation);
        double fromGrid = GridError.Along(near, Axes, glimpse, new(rule) { Stretches = judged }, cancellation);
        fromGrid *= extents.Max(Concentration);

        // That of |f| over the part, as if it were there as it is nearby.
        WideNumber nearby = glimpse.MeanMagnitude.Times(volume);
        foreach ((Stretch stretch, Axis axis) in kept.Zip(grid.Axes))
        {
            nearby = nearby.Over(new(CentredPowers.Share(axis, stretch.Count)));
        }

        WideNumber found = WideNumber.Greatest(value.Parts).Abs().Over(new(value.Parts.Length));
        bool isExact = glimpse.IsOfOneSign && extents.All(extent => extent.Inside.Count >= FewestJudged);
        WideNumber size = isExact ? found : WideNumber.Greatest(found, nearby);
        TrainError own = new(plain, error, cancellation);
        WideNumber ofTrain = FromTrain(plain, own, error.Size, volume, size.Times(own.Allowed));
        ErrorShares shares = new(fromGrid, GridError.Ratio(ofTrain, size));
        return (
            size.Times(fromGrid + extents.Sum(extent => extent.Blur)).Plus(ofTrain),
            shares.Cause(own, rule, Swamped)
        );
    }

    /// <summary>How many times worse its ends are than the mean by which the grid is judged.</summary>
    private double Concentration(Extent extent)
    {
        // A short extent in the last cell bears all of the extrapolation.
        if (extent.Inside.Count < FewestJudged && extent.Inside.End == extent.Axis.Count)
        {
            return 2.0 * FewestJudged / (1 + (int)extent.Inside.Count);
        }

        // The plain sum loses most in a part of a cell.
        return rule == Quadrature.Sum && extent.BeforeFirst + extent.BeforeEnd > 0 ? 2 : 1;
    }

    /// <summary>The plain sum also reads the point whose cell holds the lower end.</summary>
    private Stretch Judged(Extent extent)
    {
        int before = rule == Quadrature.Sum && extent.BeforeFirst > 0 ? 1 : 0;
        return (extent.Inside with { First = extent.Inside.First - before }).AtLeast(FewestJudged, extent.Axis);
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
        IEnumerable<int> cut = Axes.Where(axis => kept[axis].Count < grid.Axes[axis].Count);
        return Weights.Times(plain, cut, axis => Weights.Indicator(grid.Axes[axis], kept[axis]), cancellation);
    }
}
