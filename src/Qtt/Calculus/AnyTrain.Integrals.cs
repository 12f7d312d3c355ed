using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Reordering;

namespace Qtt;

/// <summary>An integral or a sum over a grid, and an estimate of its absolute error.</summary>
internal sealed record Integral(WideComplex Value, WideNumber Error);

// The numbers that are sums over a grid. These take an unformed train too.
internal sealed partial class AnyTrain
{
    /// <summary>The integral alone, which takes a fraction of the time of its error.</summary>
    public WideComplex Integrate(Quadrature rule, CancellationToken cancellation) =>
        IntegralOver([.. RequireGrid().Axes.Select(Extent.Whole)], rule, cancellation);

    public Outcome<Integral> EstimateIntegral(Quadrature rule, CancellationToken cancellation)
    {
        WideComplex value = Integrate(rule, cancellation);
        TensorTrain likeness = Likeness(cancellation).Parts;
        IntegrationError error = Integration.ErrorOver(
            likeness,
            AxesBut([]),
            SharpError(cancellation),
            rule,
            cancellation
        );

        // That is the mean over both parts.
        return Reading("an integral", new(value, error.Size.Times(PartCount)), error.Cause, cancellation);
    }

    /// <summary>
    /// Over a part of the box, with a pair of ends for each variable. An infinite end is the box's own.
    /// </summary>
    public Outcome<Integral> EstimateIntegral(
        IReadOnlyList<(double Lower, double Upper)> over,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(over);
        ImmutableArray<Axis> axes = RequireGrid().Axes;
        if (over.Count != axes.Length)
        {
            throw new QttInputException(
                $"{Setting.Over} needs a range for each of the {axes.Length} variables, but has {over.Count}"
            );
        }

        Extent[] extents = [.. over.Select((ends, axis) => Extent.Of(axes[axis], ends.Lower, ends.Upper, axis + 1))];
        if (extents.All(extent => extent.IsWhole))
        {
            return EstimateIntegral(rule, cancellation);
        }

        WideComplex value = IntegralOver(extents, rule, cancellation);
        BoxIntegral integral = new(Likeness(cancellation).Parts, extents, rule, cancellation);
        (WideNumber error, string? cause) = integral.Error(value, SharpError(cancellation));
        return Reading("an integral", new(value, error.Times(PartCount)), cause, cancellation);
    }

    /// <summary>The sum over all entries of conj(this) × other, and its error.</summary>
    public Outcome<Integral> EstimateDot(AnyTrain other, CancellationToken cancellation)
    {
        WideComplex value = Dot(other);
        DotError errors = new(Likeness(cancellation), other.Likeness(cancellation), cancellation);
        (WideNumber size, string? reason) = errors.Of(value);
        string? cause = reason is null ? null : $"a dot product that may be off by {Rough(size)}: {reason}";
        Doubt? clash = History
            .Inherited(History, other.History)
            .Without([.. History.Doubts, .. other.History.Doubts])
            .Doubts.SingleOrDefault();
        Doubt? doubt = other.DoubtOfReading(clash ?? Doubt.Unresolved("this is", cause), cancellation);
        return new(new Integral(value, size), DoubtOfReading(doubt, cancellation));
    }

    private WideComplex IntegralOver(Extent[] extents, Quadrature rule, CancellationToken cancellation)
    {
        if (!StaysUnformed(cancellation))
        {
            TensorTrain cores = Workable(cancellation).Parts;
            return new BoxIntegral(cores, extents, rule, cancellation).Of(cores).Number;
        }

        Grid grid = RequireGrid();
        TensorTrain ones = TensorTrain.Constant(1, grid.Unfused);
        TensorTrain weights = Weights.Times(ones, AxesBut([]), axis => Weights.Over(extents[axis], rule), cancellation);
        return Rearrangement.To(weights, grid).Any.Dot(this);
    }

    private Outcome<Integral> Reading(string what, Integral result, string? reason, CancellationToken cancellation)
    {
        string? cause = reason is null ? null : $"{what} that may be off by {Rough(result.Error)}: {reason}";
        return new(result, DoubtOfReading(Doubt.Unresolved("this is", cause), cancellation));
    }
}
