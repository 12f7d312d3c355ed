namespace Qtt.Building;

/// <summary>What to tell someone whose build did not converge, or is wrong at a point.</summary>
internal sealed class Advice(BuildOptions options, string method, MeasuredError error)
{
    private const string Rough = "a kink, jump or singularity needs --method auto or --method cross";

    // A looser tolerance is no use to anyone.
    private const double LoosestUseful = 0.05;

    public Remedies Remedies { get; init; } = new();

    /// <summary>A tolerance that the result meets with room to spare.</summary>
    public double ToleranceMet { get; init; } = double.PositiveInfinity;

    /// <summary>Null for a good result.</summary>
    public string? For(StopReason stop, bool reachedCap)
    {
        bool isPointwise = options.Standard.IsPointwise(error);
        string worst = FormattableString.Invariant(
            $"at {Grid.Describe(error.WorstAt)} the error is {error.Max:0.0e+0}, which is {error.RelativeMax:0.0e+0} of the largest value"
        );
        if (stop is StopReason.Converged or StopReason.PointErrorTooLarge)
        {
            bool isGood = isPointwise && stop == StopReason.Converged;
            return isGood ? null : $"{worst}; {CureAtPoint(reachedCap)}";
        }

        string cause = Cause(stop) ?? CauseOfLargeError();
        string norm = error.RelativeL1 > error.RelativeRms ? "L1" : "RMS";
        double size = Math.Max(error.RelativeRms, error.RelativeL1 ?? 0);
        return FormattableString.Invariant(
            $"the relative {norm} error is {size:0.0e+0} against a tolerance of {options.Tolerance:0.#e+0}{(isPointwise ? "" : $", and {worst}")}: {cause}"
        );
    }

    private string CureAtPoint(bool reachedCap)
    {
        if (reachedCap)
        {
            return "try a higher --max-rank or degree";
        }

        if (options.Norm == ErrorNorm.Rms)
        {
            return "--norm rms does not hold single points, so try --norm auto";
        }

        if (options.Rounding == RoundingMethod.Variational)
        {
            return "variational rounding does not hold single points, so try --rounding auto";
        }

        if (options.Method == BuildMethod.Auto)
        {
            return "try a looser --tol, or give that point with --pivot";
        }

        return options.PointFactor == 0 ? "try --method auto, or --norm max" : "try --method auto";
    }

    private string? Cause(StopReason stop)
    {
        string orMultiscale = method == "multiscale" ? "" : " or --method multiscale";
        string orAuto = method is "cross" or "piecewise" ? "" : " or --method auto";
        return stop switch
        {
            StopReason.FixedDegree => $"the degree may be too low; raise or drop --degree, but {Rough}",
            StopReason.MaxDegree =>
                $"no degree within the cap resolves the function; {Rough}, and a smooth one a higher --max-degree{orMultiscale}",
            StopReason.MaxRank => $"the ranks would pass their cap; {Try(WithinRank("a higher --max-rank"))}",
            StopReason.MaxMemory =>
                $"the ranks outgrew the memory, so this result has low ones; {Try(WithinRank("a higher --max-memory"))}",
            StopReason.TimeLimit => $"the time was up; {Try(["a longer --time-limit", StatedTolerance()])}",
            StopReason.MissedFeature => $"the result is wrong at a narrow feature; try a tighter --tol{orAuto}",
            StopReason.UncheckedFeatures =>
                "the function has more jumps or narrow peaks than could be checked, and some may be wrong; try a smaller --domain",
            _ => null,
        };
    }

    private string CauseOfLargeError()
    {
        if (options.Basis != Basis.Chebyshev)
        {
            return $"the {options.Basis} basis may be ill-conditioned here; try --basis chebyshev or a looser --tol";
        }

        string looser = StatedTolerance() ?? "a looser --tol";
        return options.Method == BuildMethod.Auto
            ? $"no route reached it; try {looser}"
            : $"try --method auto or {looser}";
    }

    private static string Try(string?[] cures) =>
        cures.OfType<string>().ToArray() switch
        {
            [] =>
                "no other layout or tolerance was seen to help, so try a smaller --domain or, with patience, a --max-rank of thousands",
            [string only] => $"try {only}",
            [.. string[] some, string last] => $"try {string.Join(", ", some)} or {last}",
        };

    private string?[] WithinRank(string higherCap) =>
        [
            Remedies.OtherOrder ? "--order auto" : null,
            Remedies.Digits is int digits ? FormattableString.Invariant($"--bits {digits}") : null,
            Remedies.IsBeyondAnyCap ? null : higherCap,
            StatedTolerance(),
        ];

    private string? StatedTolerance() =>
        ToleranceMet <= LoosestUseful && ToleranceMet > options.Tolerance
            ? FormattableString.Invariant($"--tol {Rounded(ToleranceMet):0e+0}")
            : null;

    /// <summary>Up, to one digit.</summary>
    private static double Rounded(double value)
    {
        double unit = double.Exp10(Math.Floor(Math.Log10(value)));
        return Math.Ceiling(value / unit) * unit;
    }
}
