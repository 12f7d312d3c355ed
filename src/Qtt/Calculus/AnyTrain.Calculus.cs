using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Reordering;

namespace Qtt;

/// <summary>The integral over a box, and an estimate of its absolute error.</summary>
internal sealed record Integral(WideComplex Value, WideNumber Error);

// Analysis on a grid, with axes counted from 0. A complex train is analysed as its Parts, both together, so that a part
// that is nearly zero casts no doubt.
internal sealed partial class AnyTrain
{
    // The largest error over the RMS error, as a rule.
    private const double UsualCrest = 10;

    /// <summary>The train's own error, as the estimates take it; null if it is not known.</summary>
    private MeasuredError? OwnError
    {
        get
        {
            if (History.Error?.Measurement is not null || RmsError is not { } rms)
            {
                return History.Error?.Measurement;
            }

            WideNumber max = History.Error?.Max ?? rms.Times(UsualCrest);
            MeasuredError error = new() { Rms = rms.ToFinite(), Max = max.ToFinite() };

            // The relative error is costly, and is needed only where no double holds the absolute one.
            return (error with { RelativeRms = rms.Sign }).IsOutOfRange
                ? error with
                {
                    RelativeRms = RelativeError ?? 0,
                }
                : error;
        }
    }

    /// <summary>With the error that a caller states, if any, in place of that of its history.</summary>
    public AnyTrain Knowing(MeasuredError? error) =>
        error is null ? this : With(History with { Error = KnownError.Of(error) });

    /// <summary>The integral alone, which takes a fraction of the time of its error.</summary>
    public WideComplex Integrate(Quadrature rule, CancellationToken cancellation)
    {
        Reduction rest = Integration.Over(Parts, AxesBut([]), ErrorNorm.Rms, rule, cancellation);
        return IsComplex ? OfBothParts(rest.ToTrain()) : new(rest.Scalar);
    }

    public Outcome<Integral> EstimateIntegral(Quadrature rule, CancellationToken cancellation)
    {
        WideComplex value = Integrate(rule, cancellation);
        IntegrationError error = Integration.ErrorOver(Parts, AxesBut([]), OwnError, rule, cancellation);

        // That is the mean over both parts.
        WideNumber size = error.Size.Times(PartCount);
        string? cause = error.Cause is null ? null : $"an integral that may be off by {Rough(size)}: {error.Cause}";
        return new(new Integral(value, size), Doubt.Unresolved("this is", cause));
    }

    /// <summary>The marginal alone. Its history has the error that it inherits, but not the grid's.</summary>
    public AnyTrain Marginal(IEnumerable<int> keep, Quadrature rule, CancellationToken cancellation)
    {
        int[] others = AxesBut(Checked(keep));
        TensorTrain parts = Integration.Over(Parts, others, ErrorNorm.Auto, rule, cancellation).ToTrain();

        // An error that was measured in L1 carries over, where the bound from the RMS error is useless.
        KnownError? error = History.Error?.Measurement?.RelativeL1 is double inL1
            ? KnownError.OfRelative(inL1)
            : KnownError.OfRms(RmsError?.Times(Integration.Volume(RequireGrid(), others)));
        return Like(parts, History.OnAxes(AxesBut(others)) with { Error = error }, cancellation);
    }

    public Outcome<(AnyTrain Train, WideNumber Error)> EstimateMarginal(
        IEnumerable<int> keep,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        ImmutableArray<int> kept = Checked(keep);
        AnyTrain value = Marginal(kept, rule, cancellation);
        (WideNumber size, string? reason) = Integration.ErrorOver(Parts, AxesBut(kept), OwnError, rule, cancellation);
        string? cause = reason is null
            ? null
            : $"a marginal whose values may be off by {Rough(size)} on average: {reason}";
        Doubt? doubt = Doubt.Unresolved("the result holds", cause);

        // A density's own error is so small that the grid's counts too.
        bool isDensity = History.Error?.Measurement?.RelativeL1 is not null;
        History history = value.History.With(doubt) with
        {
            Error = isDensity ? KnownError.OfRms(size) : value.History.Error,
        };
        return new((value.With(history), size), doubt) { Figures = new() { [Figure.ErrorEstimate] = size.ToDouble() } };
    }

    /// <summary>Some variables fixed, each at the grid point nearest to its coordinate.</summary>
    public AnyTrain Slice(IReadOnlyDictionary<int, double> coordinates, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        ImmutableArray<int> axes = Checked(coordinates.Keys);
        Reduction rest = Reduction.Of(Parts, ErrorNorm.Auto);
        foreach (int axis in axes)
        {
            rest = rest.Over([axis], line => Weights.Point(line, line.NearestIndex(coordinates[axis])), cancellation);
        }

        // The slice may hold all of the squared error, and may be just where the train is worst.
        WideNumber count = axes.Select(axis => RequireGrid().Axes[axis].WideCount)
            .Aggregate(new WideNumber(1), (all, own) => all.Times(own));
        WideNumber? max = History.Error?.Max;
        WideNumber? rms = new[] { RmsError?.Times(count.Sqrt()), max ?? RmsError?.Times(UsualCrest) }.MinBy(size =>
            size?.Log
        );
        KnownError? error = KnownError.OfRms(rms, max);
        return Like(rest.ToTrain(), History.OnAxes(AxesBut(axes)) with { Error = error }, cancellation);
    }

    public Outcome<AnyTrain> Differentiate(int axis, int order, CancellationToken cancellation)
    {
        Checked([axis]);
        if (order is not (1 or 2))
        {
            throw new QttInputException($"a derivative's order must be 1 or 2, not {order}");
        }

        (TensorTrain parts, StepChoice choice) = Differentiation.Of(Parts, axis, order, OwnError, cancellation);
        Doubt? doubt = Doubt.Unresolved("the result holds", Differentiation.CauseOfDoubt(choice));
        KnownError? error = KnownError.OfRelative(double.IsFinite(choice.Error.Rms) ? choice.Error.Rms : null);
        return new(Like(parts, History.Inherited(History).With(doubt) with { Error = error }, cancellation), doubt)
        {
            Figures = new()
            {
                [Figure.Step] = choice.Rule.Step,
                [Figure.RelativeErrorEstimate] = choice.Error.Rms,
                [Figure.PointErrorEstimate] = choice.Error.Peak,
            },
        };
    }

    public Outcome<Moments> EstimateMoments(Quadrature rule, CancellationToken cancellation)
    {
        RequireGrid();
        Moments moments = Moments.Of(Rearrangement.Unfused(AsReal), OwnError, rule, cancellation);
        return new(moments, Doubt.Unresolved("these are", moments.Warning));
    }

    public (Extremum Min, Extremum Max) Extrema(CancellationToken cancellation)
    {
        RequireGrid();
        return Extremum.Find(Rearrangement.Unfused(AsReal), cancellation);
    }

    /// <summary>Points without end. A complex train is always squared.</summary>
    public IEnumerable<double[]> Sample(bool squared, int seed, CancellationToken cancellation)
    {
        RequireGrid();
        IEnumerable<double[]> draws = Sampling.Points(
            Rearrangement.Unfused(Parts),
            squared || IsComplex,
            seed,
            cancellation
        );
        return IsComplex ? draws.Select(point => point[..^1]) : draws;
    }

    /// <summary>So many points, and a doubt if a density's own error would show in them.</summary>
    public Outcome<IEnumerable<double[]>> Draw(int count, bool squared, int seed, CancellationToken cancellation)
    {
        if (count < 0)
        {
            throw new QttInputException($"{Setting.Count} must not be negative");
        }

        IEnumerable<double[]> points = Sample(squared, seed, cancellation).Take(count);
        string? cause = squared || IsComplex ? null : Sampling.Warning(Parts, OwnError, cancellation);
        return new(points, Doubt.Unresolved("these are", cause));
    }

    private static WideComplex OfBothParts(TensorTrain both) => new(both.EvaluateWide(0), both.EvaluateWide(1));

    private static string Rough(WideNumber error) =>
        double.IsNormal(error.ToDouble()) ? FormattableString.Invariant($"{error.ToDouble():0.0e+0}") : $"{error}";

    /// <summary>
    /// A train of this kind from what was made of its <see cref="Parts"/>, with no loss but round-off.
    /// </summary>
    private AnyTrain Like(TensorTrain parts, History history, CancellationToken cancellation)
    {
        if (IsComplex && parts.RequireGrid().Dimensions == 1)
        {
            throw new QttInputException($"at least one variable must be left");
        }

        AnyTrain train = IsComplex ? OfParts(parts).Round(new() { Tolerance = 1e-14 }, cancellation).Train : parts.Any;
        return train.With(history);
    }

    private int[] AxesBut(IEnumerable<int> axes) => [.. Enumerable.Range(0, RequireGrid().Dimensions).Except(axes)];

    private ImmutableArray<int> Checked(IEnumerable<int> axes)
    {
        ArgumentNullException.ThrowIfNull(axes);
        Grid grid = RequireGrid();
        ImmutableArray<int> all = [.. axes];
        foreach (int axis in all)
        {
            // This refuses an axis that the grid lacks.
            grid.Line(axis);
        }

        return all.Distinct().Count() == all.Length ? all : throw new QttInputException($"a variable is named twice");
    }
}
