namespace Qtt.Devices.Jobs;

/// <summary>One rounding of a job. Trains are named by their numbers in its <see cref="Ledger"/>.</summary>
internal readonly record struct PairedSweeps
{
    public int FirstTerm { get; init; }

    public int EndTerm { get; init; }

    /// <summary>The term that is multiplied by the factor, or −1.</summary>
    public int Multiplied { get; init; }

    /// <summary>Of the first term.</summary>
    public double Coefficient { get; init; }

    /// <summary>The matrix that mixes the terms' functions. With no rows, each stays as it is.</summary>
    public long Entry { get; init; }

    public int EntryRows { get; init; }

    public int Target { get; init; }

    public double Early { get; init; }

    public double Absolute { get; init; }

    public double Relative { get; init; }

    public bool BySvd { get; init; }
}

/// <summary>
/// What a rounding dropped in each sweep, its result's norm, and whether it kept to its memory and time.
/// </summary>
internal readonly record struct SweepLosses(
    double EarlySquares,
    double Squares,
    double Norm,
    bool WasCapped,
    double Work,
    bool Fitted
);
