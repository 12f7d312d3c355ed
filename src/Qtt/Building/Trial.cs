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

    /// <summary>A low rank cap, for a build that cannot converge.</summary>
    public int? RankOfLastResort { get; init; }

    /// <summary>The cap that keeps it from converging.</summary>
    public StopReason CauseOfLastResort { get; init; } = StopReason.MaxMemory;

    /// <summary>Whether it leaves the routes, and builds on the leading digits alone.</summary>
    public bool IsCoarse { get; init; }

    /// <summary>Whether the build chose this card itself, and so may leave it again.</summary>
    public bool IsOnChosenCard { get; init; }
}

/// <summary>How a trial ended.</summary>
internal abstract record Ending;

/// <summary>It gave a train, which is not checked yet.</summary>
internal sealed record Draft(Recipe Recipe, TensorTrain Train) : Ending
{
    public required string Device { get; init; }

    public int Degree { get; init; }

    public int Patches { get; init; }

    public double? TruncationBound { get; init; }

    /// <summary>The first cap that was reached.</summary>
    public StopReason? Cap { get; init; }

    /// <summary>Whether the function itself was seen to need more than a cap allows.</summary>
    public bool IsHopeless { get; init; }

    /// <summary>Whether the loss of some steps was only estimated.</summary>
    public bool WasSketched { get; init; }
}

/// <summary>It gave a train, which was checked.</summary>
internal sealed record Attempt(Draft Draft, MeasuredError Error, StopReason Stop) : Ending
{
    public bool ReachedCap => Draft.Cap is not null;

    /// <summary>A tolerance that it meets with room to spare.</summary>
    public double ToleranceMet { get; init; } = double.PositiveInfinity;
}

/// <summary>Its function was seen to need a rank that no build could afford.</summary>
internal sealed record OutOfReach : Ending;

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
