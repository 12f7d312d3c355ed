using Qtt.Planning;

namespace Qtt.Building;

/// <summary>One try at a build: which of the planner's routes, on which device, and how carefully.</summary>
internal sealed record Trial(int Route, Device Device, double Tolerance)
{
    /// <summary>Whether it repeats its route with more care, after a miss.</summary>
    public bool IsRetry { get; init; }

    /// <summary>How many times the tolerance a single point may be off; 0 if only the RMS error is held.</summary>
    public double PointFactor { get; init; }

    /// <summary>A rank cap for trials that could only better a converged result.</summary>
    public int? Ceiling { get; init; }

    /// <summary>A rank cap that stands in for memory that was not there.</summary>
    public int? RankOfLastResort { get; init; }

    /// <summary>Whether the build chose this card itself, and so may leave it again.</summary>
    public bool IsOnChosenCard { get; init; }
}

/// <summary>How a trial ended.</summary>
internal abstract record Ending;

/// <summary>It gave a train, which was checked.</summary>
internal sealed record Attempt(Recipe Recipe, TensorTrain Train, MeasuredError Error, StopReason Stop) : Ending
{
    public required string Device { get; init; }

    public int Degree { get; init; }

    public int Patches { get; init; }

    public double? TruncationBound { get; init; }

    public bool ReachedCap { get; init; }

    /// <summary>Whether the function itself was seen to need more than a cap allows.</summary>
    public bool IsHopeless { get; init; }

    /// <summary>Whether the loss of some steps was only estimated.</summary>
    public bool WasSketched { get; init; }
}

/// <summary>Its route came to a plan that has already had its turn.</summary>
internal sealed record NothingNew : Ending;

/// <summary>Its method cannot build this function.</summary>
internal sealed record Refusal(MethodRefusedException Reason) : Ending;

/// <summary>Its ranks outgrew the memory.</summary>
internal sealed record OutOfMemory(string Method) : Ending;

/// <summary>Its work proved large enough for a card.</summary>
internal sealed record OutgrewCpu(Device Card) : Ending;

/// <summary>The card that the build had chosen failed.</summary>
internal sealed record CardFailure(string Message) : Ending;
