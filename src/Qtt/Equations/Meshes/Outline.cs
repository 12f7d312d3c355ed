namespace Qtt.Equations;

/// <summary>What a mesh must resolve of a known function, along one variable.</summary>
/// <param name="Values">At any points.</param>
/// <param name="Breaks">Its jumps, kinks and poles.</param>
/// <param name="Witnesses">
/// Ascending points that show every feature: a smooth fit to them all has missed nothing.
/// </param>
/// <param name="Rms">Its size.</param>
internal sealed record Outline(Func<double[], double[]> Values, double[] Breaks, double[] Witnesses, double Rms)
{
    /// <summary>Its relative error, which no mesh need follow.</summary>
    public double Noise { get; init; }
}
