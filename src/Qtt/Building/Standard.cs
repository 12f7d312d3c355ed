using Qtt.Checking;

namespace Qtt.Building;

/// <summary>Judges a check by a build's tolerance and norm. No error below the function's noise counts.</summary>
internal sealed record Standard(double Tolerance, ErrorNorm Norm)
{
    // The largest round-off is a few times its RMS value.
    private const double CrestOfNoise = 4;
    private const double Room = 3;

    /// <summary>The RMS error over what is acceptable.</summary>
    public double Excess(MeasuredError error) =>
        error.RelativeRms / Math.Max(Precision.Acceptable(Tolerance), error.Noise);

    /// <summary>The worst point's error over what the norm asks of it.</summary>
    public double ExcessAtPoint(MeasuredError error) =>
        error.RelativeMax
        / (Norm == ErrorNorm.Max ? Math.Max(Tolerance, CrestOfNoise * error.Noise) : PointLimit(error));

    public bool IsPointwise(MeasuredError error) => error.RelativeMax <= PointLimit(error);

    /// <summary>The cap is the first that the build reached, if any.</summary>
    public StopReason Verdict(Findings findings, StopReason? cap)
    {
        if (Shortfall(findings) is StopReason shortfall)
        {
            // A cap that was reached explains the error better than the error does.
            return cap ?? shortfall;
        }

        return findings.LeftFeatures ? StopReason.UncheckedFeatures : StopReason.Converged;
    }

    /// <summary>A tolerance that a like result would meet, though its check draw other points.</summary>
    public double ToleranceMet(Findings findings)
    {
        double atPoints = Norm == ErrorNorm.Max ? findings.Error.RelativeMax : 0;
        return Room * Math.Max(Math.Max(findings.Error.RelativeRms, atPoints), findings.ToleranceAtFeatures);
    }

    private double PointLimit(MeasuredError error) => Precision.AcceptableAtPoints(Math.Max(Tolerance, error.Noise));

    private StopReason? Shortfall(Findings findings)
    {
        if (!(Excess(findings.Error) <= 1))
        {
            return StopReason.ErrorTooLarge;
        }

        if (findings.MissedFeature)
        {
            return StopReason.MissedFeature;
        }

        return Norm == ErrorNorm.Max && ExcessAtPoint(findings.Error) > 1 ? StopReason.PointErrorTooLarge : null;
    }
}
