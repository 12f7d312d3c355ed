using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>Whether a rounding kept what was asked of it, and what to print and store about that.</summary>
internal sealed class RoundingVerdict(RoundingResult rounded, RoundingOptions options, CancellationToken cancellation)
{
    private readonly MeasuredError loss = rounded.MeasureError(cancellation);

    public bool Converged => !MissedRms && !(MissedPoint && options.Norm == ErrorNorm.Max);

    public Figure[] Figures =>
        [
            new("relativeError", rounded.RelativeError),
            new("largestError", loss.Max),
            new("relativeLargestError", loss.RelativeMax),
        ];

    /// <summary>The mark for the file; null if the rounding kept its tolerance.</summary>
    public string? Warning
    {
        get
        {
            string cause = ReachedCap ? "a rank cap" : "a rounding";
            string onAverage = $"discarded a relative error of {rounded.RelativeError:0.0e+0}";
            string place = rounded.Train.Grid is null ? "a point" : Grid.Describe(loss.WorstAt);
            string atPoint = $"left {place} off by {loss.RelativeMax:0.0e+0} of the largest value";
            return (MissedRms, MissedPoint) switch
            {
                (true, true) => $"{cause} that {onAverage} and {atPoint}",
                (true, false) => $"{cause} that {onAverage}",
                (false, true) => $"{cause} that {atPoint}",
                _ => null,
            };
        }
    }

    /// <summary>The line for standard error, if there is anything to say.</summary>
    public string? Message
    {
        get
        {
            string heading = Converged ? "warning" : "not converged";
            return Warning is null ? null : $"{heading}: {Advice}";
        }
    }

    private string Advice => $"the result comes from {Warning}; {Remedy}";

    private string Remedy
    {
        get
        {
            if (ReachedCap)
            {
                return "raise --max-rank, or accept that with --tol";
            }

            return options.Norm == ErrorNorm.Rms ? "--norm auto holds points too" : "accept that with a larger --tol";
        }
    }

    /// <summary>
    /// Any larger loss in the RMS norm may move a density's mass, by an amount that was not measured.
    /// </summary>
    private bool IsRoundOff => rounded.RelativeError < 1e-13;

    private bool ReachedCap => rounded.Train.MaxRank >= options.MaxRank;

    /// <summary>What was discarded is only a bound, so without a cap to blame the measurement must agree.</summary>
    private bool MissedRms
    {
        get
        {
            double acceptable = Precision.Acceptable(options.Tolerance);
            return rounded.RelativeError > acceptable && (ReachedCap || loss.RelativeRms > acceptable);
        }
    }

    private bool MissedPoint
    {
        get
        {
            double share = options.Norm == ErrorNorm.Max ? 1 / Precision.PointFactor : 1;
            return loss.RelativeMax > share * Precision.AcceptableAtPoints(options.Tolerance);
        }
    }

    /// <summary>
    /// The source's report, made true of the rounded copy. The errors add, by the triangle inequality.
    /// </summary>
    public BuildReport AddedTo(BuildReport report)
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
        double looser = Math.Max(report.Tolerance, options.Tolerance);
        bool keepsLooser = error.RelativeRms <= Precision.Acceptable(looser);
        bool bothConverged = report.Converged && Converged;
        BuildReport added = report with
        {
            Error = error,
            Mass = IsRoundOff ? report.Mass : null,
            Tolerance = bothConverged && !keepsLooser ? report.Tolerance + options.Tolerance : looser,
            Pointwise = PointwiseOf(report, error),
            Ranks = rounded.Train.Ranks,
            MaxRank = rounded.Train.MaxRank,
            TruncationBound = report.TruncationBound is double bound ? Sum(bound, rounded.RmsError) : null,
            Plan = $"{report.Plan}; then rounded to {options.Tolerance:0.#e+0} in the {Json.NameOf(options.Norm)} norm",
        };
        if (Converged || !report.Converged)
        {
            return added;
        }

        StopReason reason = ReachedCap ? StopReason.MaxRank : StopReason.ErrorTooLarge;
        return added with { Converged = false, StopReason = reason, Advice = Advice };
    }

    /// <summary>A looser tolerance can excuse the source's worst point, but not one never looked for.</summary>
    private bool? PointwiseOf(BuildReport source, MeasuredError error)
    {
        double tolerance = Math.Max(source.Tolerance + options.Tolerance, error.Noise);
        bool holds = error.RelativeMax <= Precision.AcceptableAtPoints(tolerance);
        return holds && source.Pointwise is null ? null : holds;
    }

    /// <summary>JSON has no infinity.</summary>
    private static double Sum(double a, double b) => Math.Min(a + b, double.MaxValue);
}
