namespace Qtt;

/// <summary>How far, and where, to round.</summary>
public sealed record RoundingOptions
{
    /// <summary>The error allowed, relative to the norm. Whatever is asked, what lies under round-off is dropped.</summary>
    public double Tolerance { get; init; } = 1e-12;

    /// <summary>The largest rank to keep, even if the tolerance is then missed.</summary>
    public int? MaxRank { get; init; }

    /// <summary>Where to run; the CPU if null.</summary>
    public Device? Device { get; init; }

    internal void Validate()
    {
        if (!(Tolerance is >= 0 and < 1))
        {
            throw new QttInputException($"the tolerance must be at least 0 and below 1, not {Tolerance}");
        }

        if (MaxRank < 1)
        {
            throw new QttInputException($"the largest rank must be at least 1, not {MaxRank}");
        }
    }
}
