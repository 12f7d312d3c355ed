namespace Qtt.Regridding;

/// <summary>The relative errors that the work on one variable may make.</summary>
/// <param name="Tolerance">What a rounding may drop.</param>
/// <param name="Noise">What is not worth fitting, since the train is no better.</param>
/// <param name="MayDropNoise">Whether that may go even where it could be kept, as no tolerance was asked for.</param>
internal sealed record Fidelity(double Tolerance, double Noise, bool MayDropNoise)
{
    // What the estimate of an interpolation's error makes of pure noise.
    private const double GainOfEstimate = 4;

    /// <summary>An interpolation's error that is lost in the own error of a train of these sizes.</summary>
    public Norms Beside(Norms sizes) =>
        new Norms(sizes.Rms, sizes.Max.Times(Precision.PointFactor)).Times(GainOfEstimate * Noise);
}
