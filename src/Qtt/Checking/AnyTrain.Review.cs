using Qtt.Checking;
using Qtt.Problems;
using Qtt.Reordering;

namespace Qtt;

// What a train says of itself when it is read. Bounds can be far too large, so it measures before it warns.
internal sealed partial class AnyTrain
{
    // The check works in doubles, in which values beyond this binary scale would overflow or vanish.
    private const int LargestCheckedScale = 900;

    // Two threads may both find these; they get equal results, so either may win.
    private KnownError? sharpened;
    private History? reviewed;

    private bool IsSuspect => History.Error is not null && Growth.Of(this, SettledError) is not null;

    /// <summary>The error as well as it can be known: measured against the formula, if there is one.</summary>
    public KnownError SharpError(CancellationToken cancellation) =>
        sharpened ??= IsUnformed
            ? Likeness(cancellation).SharpError(cancellation)
            : Sharpen(SettledError, cancellation);

    /// <summary>
    /// Whether it is an unformed train that no low rank holds, and whose bound raises no doubt. Numbers are then read
    /// from its terms.
    /// </summary>
    public bool StaysUnformed(CancellationToken cancellation) =>
        IsUnformed && !IsSuspect && Capped(cancellation).ReachedMaxRank;

    /// <summary>
    /// For judging the error of a number: the workable train, or for one that stays unformed only its shape, with its
    /// own history.
    /// </summary>
    public AnyTrain Likeness(CancellationToken cancellation) =>
        StaysUnformed(cancellation)
            ? Capped(cancellation).Train.With(History with { Error = SettledError with { Formula = null } })
            : Workable(cancellation);

    public TotalError TotalError(CancellationToken cancellation)
    {
        KnownError error = SharpError(cancellation);
        return new()
        {
            Rms = error.Size.Rms.ToFinite(),
            Max = error.Size.Max.ToFinite(),
            RelativeRms = error.Blame.Relative,
            Kind = error.Kind,
        };
    }

    /// <summary>Its history, with one more doubt if its error has grown too large.</summary>
    public History Reviewed(CancellationToken cancellation)
    {
        if (reviewed is null)
        {
            reviewed = IsSuspect ? History.With(Growth.Of(Likeness(cancellation), SharpError(cancellation))) : History;
        }

        return reviewed;
    }

    /// <summary>
    /// The one warning for the result of a step with these doubts, beside those that were told of its operands; null if
    /// there is nothing to add. An error that has grown too large puts all else in the shade.
    /// </summary>
    public Phrase? WarningOfStep(IReadOnlyList<Doubt> own, IReadOnlyList<Doubt> told, CancellationToken cancellation)
    {
        History history = Reviewed(cancellation);
        Doubt[] news = [.. own.Where(doubt => doubt.Kind != DoubtKind.CardFailed)];
        if (history.Grown is { } grown && told.All(doubt => doubt.Kind != DoubtKind.Grown))
        {
            return grown.Message;
        }

        // A report repeats the failure of the step that wrote it.
        bool isReportTold = news.Any(doubt => doubt.Kind is DoubtKind.NotConverged or DoubtKind.WrongAtPoint);
        History rest = (isReportTold ? history.BesideReport : history).Without([
            .. news,
            .. told,
            .. history.Doubts.Where(doubt => doubt == history.Grown),
        ]);
        Phrase?[] parts =
        [
            .. news.Select(doubt => doubt.Message),
            rest.CautionAbout(news.Length == 0 ? "the result" : "it also"),
        ];
        return parts.Any(part => part is not null) ? Phrase.Join("; ", parts.OfType<Phrase>()) : null;
    }

    /// <summary>
    /// The doubt of a number that is read from it. The number's own says nothing new if the train is far off already.
    /// </summary>
    public Doubt? DoubtOfReading(Doubt? own, CancellationToken cancellation)
    {
        if (Reviewed(cancellation).Warning is not { } warning)
        {
            return own;
        }

        KnownError error = SharpError(cancellation);
        return own is null || error.Blame.Relative > error.Limit ? Doubt.Plain(DoubtKind.Inherited, warning) : own;
    }

    /// <summary>The error as measured against its formula; null if it has none that can be evaluated.</summary>
    public KnownError? MeasuredAgainstFormula(KnownError error, int threads, CancellationToken cancellation)
    {
        if (error.Formula is null || Grid is null || (Peak.Sign != 0 && Math.Abs(Peak.Exponent) > LargestCheckedScale))
        {
            return null;
        }

        Findings findings;
        try
        {
            Problem problem = Posed(error.Formula, error.Limit, cancellation);
            problem.RequireFinite();
            findings = MeasuredAgainst(problem, error.Limit, threads);
        }
        catch (QttInputException)
        {
            // It is nested too deeply, or has a pole on the grid. The bound still holds.
            return null;
        }

        // The formula's own round-off could hide as much again.
        KnownError measured = ErrorAsMeasured(findings.Error);
        bool isNoisy = findings.AbsoluteNoise > findings.Error.Rms;
        WideNumber noise = new(isNoisy ? Math.Min(findings.AbsoluteNoise, double.MaxValue) : 0);
        Norms size = measured.Size + new Norms(noise, noise);
        error = error with { Size = size.WithMean(error.Size.Mean), Kind = ErrorKind.Measured };
        double relative = isNoisy ? error.At(KnownRms).Blame.Relative : measured.Blame.Relative;
        return error with
        {
            Blame = error.Blame.Settled(relative, error.Tolerance),
            Noise = isNoisy ? Math.Max(measured.Noise, relative) : measured.Noise,
        };
    }

    /// <summary>A formula on this train's points, as a complex function if the train is one.</summary>
    public Problem Posed(string formula, double tolerance, CancellationToken cancellation)
    {
        Target target = Target.OfFormula(formula, RequireGrid()) with { MayBeComplex = true, IsComplex = IsComplex };
        return target.Pose(new Givens { Tolerance = tolerance }, cancellation);
    }

    /// <summary>The build's own check, of a problem on this train's points.</summary>
    public Findings MeasuredAgainst(Problem problem, double acceptable, int threads)
    {
        bool isComplex = problem.Parts is not null;
        TensorTrain values = Rearrangement.Unfused((isComplex ? AsComplex : this).Parts).WithGrid(problem.Grid);
        Findings findings = ErrorCheck.Measure(problem.Whole, values, acceptable, 0, threads);
        return isComplex ? findings with { Error = findings.Error.OfBothParts() } : findings;
    }

    private KnownError Sharpen(KnownError error, CancellationToken cancellation) =>
        error.Kind == ErrorKind.Measured || error.Size.Max.Sign == 0
            ? error
            : MeasuredAgainstFormula(error, Environment.ProcessorCount, cancellation) ?? error with { Formula = null };
}
