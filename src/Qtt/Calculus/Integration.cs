using System.Collections.Immutable;
using Qtt.Rounding;

namespace Qtt.Calculus;

/// <summary>Integrals and marginals with their errors.</summary>
internal static class Integration
{
    public static Estimate<WideNumber> Whole(
        TensorTrain train,
        MeasuredError? measured,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        train = Rearrangement.Unfused(train);
        WideNumber value = train.Integrate(rule, cancellation);
        TrainError own = new(train, measured, cancellation);
        int[] axes = [.. Enumerable.Range(0, train.RequireGrid().Dimensions)];
        ErrorShares shares = new(GridError.Along(train, axes, own.Sample, rule, cancellation), InMass(train, own));
        WideNumber error = Absolute(shares, own, train.RequireGrid(), axes);
        string? warning = shares.Cause(own, rule) is { } cause
            ? $"an integral that may be off by {Rough(error)}: {cause}"
            : null;
        return new(value, error, warning);
    }

    public static Estimate<TensorTrain> Marginal(
        TensorTrain train,
        ImmutableArray<int> keep,
        MeasuredError? measured,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        TensorTrain value = train.Marginal(keep, rule, cancellation);
        train = Rearrangement.Unfused(train);
        Grid grid = train.RequireGrid();
        int[] axes = [.. Enumerable.Range(0, grid.Dimensions).Except(keep)];
        TrainError own = new(train, measured, cancellation);
        WideNumber ChangeBy(TensorTrain coarser)
        {
            TensorTrain Summed(TensorTrain whole) => whole.Marginal(keep, Quadrature.Sum, cancellation);

            MagnitudeSample change = new(Summed(train) - Summed(coarser), cancellation);
            return change.MeanMagnitude.Over(Volume(grid, axes));
        }

        double fromTrain = axes.Length == 0 ? own.Relative : own.InIntegral(ChangeBy);
        ErrorShares shares = new(GridError.Along(train, axes, own.Sample, rule, cancellation), fromTrain);
        WideNumber error = Absolute(shares, own, grid, axes);
        string? warning = shares.Cause(own, rule) is { } cause
            ? $"a marginal whose values may be off by {Rough(error)} on average: {cause}"
            : null;
        return new(value, error, warning);
    }

    /// <summary>The share of the integral of |f| that is owed to the train's own error.</summary>
    public static double InMass(TensorTrain train, TrainError own) =>
        own.InIntegral(coarser => (train - coarser).Sum().Over(train.EntryCount));

    public static WideNumber Volume(Grid grid, IEnumerable<int> axes) =>
        axes.Aggregate(new WideNumber(1), (volume, axis) => volume.Times(grid.Axes[axis].Width));

    private static WideNumber Absolute(ErrorShares shares, TrainError own, Grid grid, int[] axes) =>
        own.Sample.MeanMagnitude.Times(Volume(grid, axes)).Times(shares.Total);

    private static string Rough(WideNumber error) =>
        double.IsNormal(error.ToDouble()) ? FormattableString.Invariant($"{error.ToDouble():0.0e+0}") : $"{error}";
}
