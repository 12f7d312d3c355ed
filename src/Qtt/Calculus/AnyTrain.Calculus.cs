using System.Collections.Immutable;
using Qtt.Algebra;
using Qtt.Calculus;
using Qtt.Formulas;
using Qtt.Reordering;
using Qtt.Searching;

namespace Qtt;

// Analysis on a grid, with axes counted from 0. A complex train is analysed as its Parts, both together, so that a part
// that is nearly zero casts no doubt.
internal sealed partial class AnyTrain
{
    /// <summary>With the error that a caller states, if any.</summary>
    public AnyTrain Knowing(MeasuredError? error)
    {
        if (error is { Rms: < 0 or double.NaN })
        {
            throw new QttInputException($"a measured RMS error must not be negative or NaN, but is {error.Rms}");
        }

        KnownError? stated = error is null ? null : ErrorAsMeasured(error).At(KnownRms);
        return stated is null ? this : Knowing(stated.Within(stated.Blame.Relative));
    }

    /// <summary>Its error is the RMS one, and holds the grid's too.</summary>
    public Outcome<(AnyTrain Train, WideNumber Error)> EstimateMarginal(
        IEnumerable<int> keep,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        int[] others = AxesBut(Checked(keep));
        AnyTrain value = Like(
            Integration.Over(Parts, others, ErrorNorm.Auto, rule, cancellation).ToTrain(),
            cancellation
        );
        KnownError own = SharpError(cancellation);
        IntegrationError found = Integration.ErrorOver(Parts, others, own, rule, cancellation);

        // That is the mean error. It is taken to be as peaked as the marginal, as far as the train's error can be.
        Norms carried = own.Size.Times(Integration.Volume(RequireGrid(), others));
        WideNumber ofGrid = value.KnownRms.Times(found.Shares.FromGrid);
        WideNumber ofTrain = WideNumber.Least(carried.Rms, value.KnownRms.Times(found.Shares.FromTrain));
        WideNumber mean = found.Size.Times(PartCount);
        WideNumber size = WideNumber.Greatest(mean, ofGrid.Plus(ofTrain));
        Norms norms = value.ErrorOfRms(size).Size.WithMean(mean);

        string? cause = found.Cause is null
            ? null
            : $"a marginal whose values may be off by {Rough(size)} on average: {found.Cause}";
        Doubt? doubt = Doubt.Unresolved("the result holds", cause);
        KnownError error = KnownError.After(doubt is null ? Step.Marginal : Step.Failed, norms, own);
        History history = Without(others).With(doubt) with { Error = error with { Kind = ErrorKind.Estimate } };
        return new((value.With(history), size), doubt) { Figures = new() { [Figure.ErrorEstimate] = size.ToDouble() } };
    }

    /// <summary>Some variables fixed, each at the grid point nearest to its coordinate.</summary>
    public AnyTrain Slice(IReadOnlyDictionary<int, double> coordinates, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(coordinates);
        ImmutableArray<int> axes = Checked(coordinates.Keys);
        double[][] Picked(int axis)
        {
            Axis line = RequireGrid().Axes[axis];
            double[] Only(int digit) => [.. Enumerable.Range(0, line.Base).Select(value => value == digit ? 1.0 : 0)];

            return Array.ConvertAll(line.DigitsOf(line.NearestIndex(coordinates[axis])), Only);
        }

        Dictionary<int, double[][]> picks = axes.ToDictionary(axis => axis, Picked);
        AnyTrain SliceOf(AnyTrain whole) => whole.Reduced(picks, cancellation);

        AnyTrain slice = SliceOf(this);
        int[] kept = AxesBut(axes);
        string? InSlice(Axis line, int axis) =>
            coordinates.TryGetValue(axis, out double at)
                ? FormulaText.Number(line.Coordinate(line.NearestIndex(at)))
                : FormulaText.Variable(Array.BinarySearch(kept, axis), kept.Length);

        // The slice may hold all of the error, and may be just where the train is worst.
        ImmutableArray<Axis> lines = RequireGrid().Axes;
        WideNumber count = axes.Aggregate(new WideNumber(1), (all, axis) => all.Times(lines[axis].WideCount));
        KnownError own = SettledError;
        KnownError error = KnownError.After(Step.Slice, own.Size.OnShare(count), own) with
        {
            Formula = FormulaText.WithVariables(own.Formula, [.. lines.Select(InSlice)]),
        };
        error = Disturbance.Tightened(error, slice, [this], others => SliceOf(others[0]));
        return slice.With(Without(axes) with { Error = error });
    }

    public Outcome<AnyTrain> Differentiate(int axis, int order, CancellationToken cancellation)
    {
        Checked([axis]);
        if (order is not (1 or 2))
        {
            throw new QttInputException($"a derivative's order must be 1 or 2, not {order}");
        }

        DerivativeError errors = new(this, axis, cancellation);
        (TensorTrain parts, StepChoice choice) = Differentiation.Of(Parts, axis, order, errors.Measured, cancellation);
        (AnyTrain derivative, Size relative) = errors.Of(Like(parts, cancellation), choice);
        Doubt? doubt =
            relative == default ? null : Doubt.Unresolved("the result holds", Differentiation.CauseOfDoubt(choice));
        return new(
            derivative.With(History.Inherited(History).With(doubt) with { Error = derivative.KnownError }),
            doubt
        )
        {
            Figures = new()
            {
                [Figure.Step] = choice.Rule.Step,
                [Figure.RelativeErrorEstimate] = relative.Rms,
                [Figure.PointErrorEstimate] = relative.Peak,
            },
        };
    }

    public Outcome<Moments> EstimateMoments(Quadrature rule, CancellationToken cancellation)
    {
        RequireGrid();
        Moments moments = Moments.Of(Rearrangement.Unfused(AsReal), SharpError(cancellation), rule, cancellation);
        Doubt? doubt = DoubtOfReading(Doubt.Unresolved("these are", moments.Warning), cancellation);
        moments.Warning = doubt?.Cause;
        return new(moments, doubt);
    }

    public (Extremum Min, Extremum Max) Extrema(CancellationToken cancellation)
    {
        RequireGrid();
        return Extremum.Find(Rearrangement.Unfused(AsReal), cancellation);
    }

    /// <summary>Points without end. A complex train is always squared.</summary>
    public IEnumerable<double[]> Sample(bool squared, int seed, CancellationToken cancellation) =>
        Sample(squared, seed, expected: 1, cancellation);

    /// <summary>So many points, and a doubt if a density's own error would show in them.</summary>
    public Outcome<IEnumerable<double[]>> Draw(int count, bool squared, int seed, CancellationToken cancellation)
    {
        if (count < 0)
        {
            throw new QttInputException($"{Setting.Count} must not be negative");
        }

        IEnumerable<double[]> points = Sample(squared, seed, count, cancellation).Take(count);
        string? cause = squared || IsComplex ? null : Sampling.Warning(Parts, SharpError(cancellation), cancellation);
        return new(points, DoubtOfReading(Doubt.Unresolved("these are", cause), cancellation));
    }

    private static string Rough(WideNumber error) =>
        double.IsNormal(error.ToDouble()) ? FormattableString.Invariant($"{error.ToDouble():0.0e+0}") : $"{error}";

    private IEnumerable<double[]> Sample(bool squared, int seed, int expected, CancellationToken cancellation)
    {
        RequireGrid();
        TensorTrain plain = Rearrangement.Unfused(Parts);
        MassSampler sampler =
            squared || IsComplex
                ? Sampling.OfSquares(plain, cancellation)
                : Sampling.OfDensity(plain, this, cancellation);
        IEnumerable<double[]> draws = Sampling.Points(sampler, plain.RequireGrid(), seed, expected, cancellation);
        return IsComplex ? draws.Select(point => point[..^1]) : draws;
    }

    /// <summary>
    /// A train of this kind from what was made of its <see cref="Parts"/>, with no loss but round-off.
    /// </summary>
    private AnyTrain Like(TensorTrain parts, CancellationToken cancellation)
    {
        if (IsComplex && parts.RequireGrid().Dimensions == 1)
        {
            throw new QttInputException($"at least one variable must be left");
        }

        return IsComplex ? OfParts(parts).Round(new() { Tolerance = 1e-14 }, cancellation).Train : parts.Any;
    }

    /// <summary>The doubts and origins that are left when these axes are gone.</summary>
    private History Without(IReadOnlyList<int> gone) =>
        History.OnAxes(axis => gone.Contains(axis) ? null : axis - gone.Count(other => other < axis));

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
