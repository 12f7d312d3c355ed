namespace Qtt.Equations;

/// <summary>How well a solve can tell levels apart. Each member takes the lowest levels in ascending order.</summary>
/// <param name="Count">How many are wanted.</param>
/// <param name="Size">That of a lattice's operator, whose round-off every level has. It is 0 with derivatives.</param>
/// <param name="Aim">The relative error that a state may keep.</param>
internal sealed record Resolution(int Count, double Size, double Aim)
{
    // A level is off by the square of its state's error, which this share of the aim is above.
    private const double ShareOfAim = 1e-2;
    private const double LoosestAim = 1e-6;

    private const double RoundOffsOfEqual = 50;

    /// <summary>
    /// What a level's tolerance is a share of: the size or the spread of the wanted ones and the next.
    /// </summary>
    public double ScaleOf(double[] levels)
    {
        double highest = levels[Math.Min(Count, levels.Length - 1)];
        return Math.Max(Math.Max(Math.Abs(levels[0]), Math.Abs(highest)), highest - levels[0]);
    }

    public double RoundOffOf(double[] levels) => 4 * Precision.Epsilon * Math.Max(ScaleOf(levels), Size);

    /// <summary>By how much two may differ and be equal.</summary>
    public double WidthOf(double[] levels) =>
        Math.Max(ShareOfAim * Math.Min(Aim, LoosestAim) * ScaleOf(levels), RoundOffsOfEqual * RoundOffOf(levels));
}
