namespace Qtt;

/// <summary>Why a build ended.</summary>
public enum StopReason
{
    /// <summary>The measured error meets the tolerance.</summary>
    Converged,

    /// <summary>The degree that was given is too low.</summary>
    FixedDegree,

    /// <summary>No degree up to the cap resolves the function.</summary>
    MaxDegree,

    /// <summary>The ranks reached their cap.</summary>
    MaxRank,

    /// <summary>The ranks would have outgrown the memory, so the result was built with low ones.</summary>
    MaxMemory,

    /// <summary>The RMS error is small, but the result is wrong at a peak, a jump or a pivot.</summary>
    MissedFeature,

    /// <summary>No cap was reached, yet the measured error is too large.</summary>
    ErrorTooLarge,

    /// <summary>No error was found, but the function has more jumps or peaks than could be checked.</summary>
    UncheckedFeatures,

    /// <summary>The RMS error is small, but under <see cref="ErrorNorm.Max"/> some point's is too large.</summary>
    PointErrorTooLarge,

    /// <summary>The time was up.</summary>
    TimeLimit,
}
