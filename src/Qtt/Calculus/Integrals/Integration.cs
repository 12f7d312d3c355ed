using Qtt.Reordering;
using Qtt.Searching;

namespace Qtt.Calculus;

/// <summary>
/// How far an integral may be off, on average over the points that are left, and why if that matters.
/// </summary>
internal sealed record IntegrationError(WideNumber Size, ErrorShares Shares, string? Cause);

/// <summary>Integrals over some or all variables, and their errors.</summary>
internal static class Integration
{
    public static Reduction Over(
        TensorTrain train,
        int[] axes,
        ErrorNorm norm,
        Quadrature rule,
        CancellationToken cancellation
    ) => Reduction.Of(train, norm).Over(axes, axis => Weights.Of(train.RequireGrid().Axes[axis], rule), cancellation);

    public static IntegrationError ErrorOver(
        TensorTrain train,
        int[] axes,
        KnownError error,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        train = Rearrangement.Unfused(train);
        Grid grid = train.RequireGrid();
        TrainError own = new(train, error, cancellation);
        WideNumber ChangeBy(TensorTrain coarser)
        {
            TensorTrain Summed(TensorTrain whole) =>
                Over(whole, axes, ErrorNorm.Auto, Quadrature.Sum, cancellation).ToTrain();

            MagnitudeSample change = new(Summed(train).Any.BareDifference(Summed(coarser).Any).Parts, cancellation);
            return change.MeanMagnitude.Over(Volume(grid, axes));
        }

        double fromTrain = axes.Length switch
        {
            0 => own.Relative,
            int count when count == grid.Dimensions => InMass(train, own),
            _ => own.InIntegral(ChangeBy),
        };
        ErrorShares shares = new(GridError.Along(train, axes, own.Glimpse, new(rule), cancellation), fromTrain);
        return new(
            own.Glimpse.MeanMagnitude.Times(Volume(grid, axes)).Times(shares.Total),
            shares,
            shares.Cause(own, rule)
        );
    }

    /// <summary>The share of the integral of |f| that is owed to the train's own error.</summary>
    public static double InMass(TensorTrain train, TrainError own) =>
        own.InIntegral(coarser => train.Any.BareDifference(coarser.Any).Sum().Real.Over(train.EntryCount));

    public static WideNumber Volume(Grid grid, IEnumerable<int> axes) =>
        axes.Aggregate(new WideNumber(1), (volume, axis) => volume.Times(grid.Axes[axis].Width));
}
