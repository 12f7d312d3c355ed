namespace Qtt.Checking;

/// <summary>Whether a train's error has outgrown the tolerances of its history, and what to say if so.</summary>
internal static class Growth
{
    // A longer formula would drown the message.
    private const int LongestCure = 400;

    /// <summary>
    /// Null if it has not, or if a failed step is the cause and has said so. The blame must be settled.
    /// </summary>
    public static Doubt? Of(AnyTrain train, KnownError error)
    {
        bool isTold = error.Blame.Worst == Step.Failed && train.History.Doubts.Count > 0;
        if (isTold || EffectOn(train, error) is not { } effect)
        {
            return null;
        }

        (string step, string cure) = Words(error.Blame.Worst);
        string leaves = error.Kind == ErrorKind.Measured ? "leaving" : "which may leave";
        return Doubt.Plain(DoubtKind.Grown, $"{step}, {leaves} {effect}; {AsOneFormula(error, "it") ?? cure}");
    }

    /// <summary>The cure of building something from its formula; null if that has none that is fit to print.</summary>
    public static string? AsOneFormula(KnownError error, string what)
    {
        string rewrite = error.Noise > error.Limit ? ", rewritten so that nothing cancels" : "";
        return error is { Kind: ErrorKind.Measured, Formula.Length: <= LongestCure }
            ? $"build {what} as one formula{rewrite}: {error.Formula}"
            : null;
    }

    private static string? EffectOn(AnyTrain train, KnownError error)
    {
        if (error.Size.Rms.ToFinite() == double.MaxValue && error.Blame.Relative >= KnownError.Boundless)
        {
            return "an error of any size";
        }

        double relative = error.Blame.Relative;
        if (relative > error.Limit)
        {
            return relative < KnownError.Boundless
                ? FormattableString.Invariant($"a relative error of {relative:0.0e+0}")
                : FormattableString.Invariant($"an error of {error.Size.Rms.ToFinite():0.0e+0} and nothing else");
        }

        // The RMS value is known and is no larger than the peak, which takes a search.
        bool isSmall = error.Size.Max.Times(relative).Log <= error.Size.Rms.Times(error.LimitAtPoints).Log;
        if (isSmall || IsAsBuilt(train, error) || (train.History.Doubts.Count > 0 && error.Blame.Worst == Step.Many))
        {
            return null;
        }

        double atPoint = error.Size.Max.Over(train.Sizes.Max).ToFinite();
        return atPoint > error.LimitAtPoints
            ? FormattableString.Invariant($"a point off by {atPoint:0.0e+0} of the largest value")
            : null;
    }

    /// <summary>Whether it has its build's error alone, whose check has found every point within the limit.</summary>
    private static bool IsAsBuilt(AnyTrain train, KnownError error) =>
        train.History.Report?.Error is { } own
        && error.Blame.Relative == own.RelativeRms
        && own.RelativeMax <= error.LimitAtPoints;

    private static (string Step, string Cure) Words(Step step) =>
        step switch
        {
            Step.Sum => ("a sum whose terms cancel", "tighten their tolerance, or rearrange so that they do not"),
            Step.Filter => (
                "a filter that magnifies the error of a spectrum",
                "use fewer bits, or a filter that is zero where the spectrum is negligible"
            ),
            Step.Product => (
                "a product that is far smaller than its factors",
                "use a box on which neither is huge where the other is negligible, or build the product as one function"
            ),
            Step.Part => (
                "a real or imaginary part that is far smaller than the other",
                "build that part as a function of its own"
            ),
            Step.Composition => (
                "a function that magnifies its argument's error",
                "keep the argument away from where the function is steep, or build the whole as one function"
            ),
            Step.Slice => ("a slice far below the function's peak", "build the slice as a function of its own"),
            Step.Marginal => ("a marginal in which the values cancel", "use a tighter tolerance or a smaller box"),
            Step.Derivative => (
                "a derivative that is small beside its function's error",
                "use a tighter tolerance, or build the derivative's formula"
            ),
            Step.Convolution => (
                "a convolution that is far smaller than its operands",
                "use a tighter tolerance, or a box that holds the result"
            ),
            Step.Operator => (
                "an operator that magnifies errors",
                "use fewer bits if it takes differences, and else a tighter tolerance"
            ),
            Step.Series => (
                "a function of an operator that magnifies the errors of the operator and its train",
                "give a narrower range for the spectrum, or build the coefficients and the train with a tighter tolerance"
            ),
            Step.Equation => (
                "an equation that magnifies the errors of its known functions",
                "use a tighter tolerance, and give formulas in place of trains or build those with more bits"
            ),
            Step.Selection => (
                "a part of the grid on which the function is far below its peak",
                "use a tighter tolerance, or build that part as a function of its own"
            ),
            Step.Interpolation => (
                "an interpolation between points that do not resolve the function",
                "start from more bits, or keep to the grid's own points if the function jumps"
            ),
            Step.Accumulation => (
                "an antiderivative or a running sum in which the values cancel",
                "use a tighter tolerance or a smaller box"
            ),
            _ => (
                "steps whose errors add up",
                "use a tighter tolerance in each, or join those of a loop into one operator or formula"
            ),
        };
}
