using Qtt.Algebra;

namespace Qtt;

// Whether a rounding kept what was asked of it, at single points too.
internal sealed partial record Approximation
{
    /// <summary>
    /// Any larger loss in the RMS norm may move a density's mass, by an amount that was not measured.
    /// </summary>
    private bool IsRoundOff => RelativeError < 1e-13;

    /// <summary>The share of the largest value by which a point may be off.</summary>
    private double LimitAtPoints =>
        Precision.AcceptableAtPoints(Tolerance) / (Options.Norm == ErrorNorm.Max ? Precision.PointFactor : 1);

    /// <summary>
    /// Measures only where a point may have been let go unseen, since that takes longer than most roundings.
    /// </summary>
    public Outcome<AnyTrain> Judged(CancellationToken cancellation)
    {
        bool holdsPoints =
            !ReachedMaxRank && Options.Norm != ErrorNorm.Rms && Options.Method != RoundingMethod.Variational;
        if (
            Original is not Original.Dense
            && (holdsPoints || DoubtOfCap is not null || Original is not { IsAtHand: true })
        )
        {
            return Unmeasured;
        }

        // One search of the difference is far quicker than a check, and as a rule finds that all is well.
        if (!MissesTolerance && (LargestLoss ?? SoughtLoss()) is { } largest && IsWellWithinLimit(largest))
        {
            return (this with { LargestLoss = largest }).Unmeasured;
        }

        return (this with { Before = () => Before() with { Report = null } }).Measured(cancellation);
    }

    /// <summary>
    /// With its largest error. A built train keeps its report, which is made true of the rounded copy.
    /// </summary>
    public Outcome<AnyTrain> Measured(CancellationToken cancellation)
    {
        MeasuredError loss = MeasureError(cancellation);
        Doubt? doubt = DoubtAfter(loss);
        History before = Before();
        AnyTrain train = (this with { LargestLoss = Train.ErrorAsMeasured(loss).Size.Max }).Inheriting(before, doubt);
        if (before.Report is { } report)
        {
            train = train.With(train.History.Reported(AddedTo(report, loss, doubt)));
        }

        return new(train, doubt)
        {
            Figures = new()
            {
                [Figure.RelativeError] = RelativeError,
                [Figure.LargestError] = loss.Max,
                [Figure.RelativeLargestError] = loss.RelativeMax,
            },
        };
    }

    /// <summary>JSON has no infinity.</summary>
    private static double Sum(double a, double b) => Math.Min(a + b, double.MaxValue);

    /// <summary>Null where a product would have to be formed.</summary>
    private WideNumber? SoughtLoss() =>
        Original is Original.Sum { Summands: var terms } && terms.All(term => term.Factor is null)
            ? AnyTrain
                .BareSum([(new(-1), Train), .. terms.Select(term => (new WideNumber(term.Coefficient), term.Train))])
                .Peak
            : null;

    private bool IsWellWithinLimit(WideNumber loss) => loss.Log <= Train.Peak.Times(LimitAtPoints / 3).Log;

    private Doubt? DoubtAfter(MeasuredError loss)
    {
        // What was discarded is only a bound, so without a cap to blame the measurement must agree.
        bool missedRms = MissesTolerance && (IsAtCap || loss.RelativeRms > Precision.Acceptable(Tolerance));
        bool missedPoint = loss.RelativeMax > LimitAtPoints && !(loss.Max < Precision.PointFactor * Noise.ToDouble());

        string place = Train.Grid is null ? "a point" : Grid.Describe(loss.WorstAt);
        FormattableString atPoint = $"left {place} off by {loss.RelativeMax:0.0e+0} of the largest value";
        return (missedRms, missedPoint) switch
        {
            (true, true) => DoubtOf(DoubtKind.NotConverged, $"{OnAverage} and {atPoint}"),
            (true, false) => DoubtOf(DoubtKind.NotConverged, OnAverage),
            (false, true) when Options.Norm == ErrorNorm.Max => DoubtOf(DoubtKind.NotConverged, atPoint),
            (false, true) => DoubtOf(DoubtKind.WrongAtPoint, atPoint),
            _ => null,
        };
    }

    /// <summary>The errors add, by the triangle inequality.</summary>
    private BuildReport AddedTo(BuildReport report, MeasuredError loss, Doubt? doubt)
    {
        MeasuredError error = report.Error with
        {
            Max = Sum(report.Error.Max, loss.Max),
            RelativeMax = Sum(report.Error.RelativeMax, loss.RelativeMax),
            WorstAt =
                loss.Max > report.Error.Max || report.Error.WorstAt.Count == 0 ? loss.WorstAt : report.Error.WorstAt,
            Rms = Sum(report.Error.Rms, loss.Rms),
            RelativeRms = Sum(report.Error.RelativeRms, loss.RelativeRms),
            RelativeL1 = IsRoundOff ? report.Error.RelativeL1 : null,
            Exhaustive = report.Error.Exhaustive && loss.Exhaustive,
        };

        // Two steps that each keep their tolerance may together keep only the sum of both.
        double looser = Math.Max(report.Tolerance, Options.Tolerance);
        bool keepsLooser = error.RelativeRms <= Precision.Acceptable(looser);
        bool converged = doubt?.Kind != DoubtKind.NotConverged;
        string norm = Options.Norm.ToString().ToLowerInvariant();
        BuildReport added = report with
        {
            Error = error,
            Mass = IsRoundOff ? report.Mass : null,
            Tolerance = report.Converged && converged && !keepsLooser ? report.Tolerance + Options.Tolerance : looser,
            Pointwise = PointwiseOf(report, error),
            Ranks = Train.Ranks,
            MaxRank = Train.MaxRank,
            TruncationBound = report.TruncationBound is double bound ? Sum(bound, Discarded.ToDouble()) : null,
            Plan = FormattableString.Invariant(
                $"{report.Plan}; then rounded to {Options.Tolerance:0.#e+0} in the {norm} norm"
            ),
        };
        if (converged || !report.Converged)
        {
            return added;
        }

        StopReason reason = IsAtCap ? StopReason.MaxRank : StopReason.ErrorTooLarge;
        return added with { Converged = false, StopReason = reason, Counsel = AdviceOn(doubt!.Cause) };
    }

    /// <summary>A looser tolerance can excuse the source's worst point, but not one never looked for.</summary>
    private bool? PointwiseOf(BuildReport source, MeasuredError error)
    {
        double tolerance = Math.Max(source.Tolerance + Options.Tolerance, error.Noise);
        bool holds = error.RelativeMax <= Precision.AcceptableAtPoints(tolerance);
        return holds && source.Pointwise is null ? null : holds;
    }
}
