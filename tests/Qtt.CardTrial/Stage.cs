using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

internal enum Status
{
    Waiting,
    Running,
    Passed,
    Failed,
    TimedOut,
    Interrupted,

    /// <summary>It needs a program that the machine lacks, and says nothing of the card.</summary>
    NotRun,
}

/// <summary>How a stage ended: a line for people, and what it measured.</summary>
internal sealed record Outcome(Status Status, string Summary, JsonNode? Details = null)
{
    /// <summary>Markdown for a section of its own.</summary>
    public string? Section { get; init; }

    /// <summary>What it learnt of the machine.</summary>
    public Hardware? Hardware { get; init; }

    public Blas? Blas { get; init; }

    public static Outcome Of(bool passed, string summary, JsonNode? details) =>
        new(passed ? Status.Passed : Status.Failed, summary, details);
}

/// <summary>Each is null if there is none.</summary>
internal sealed record Hardware(string? Card, string? Driver);

/// <summary>The cuBLAS that took the card's large products, if any did, and why others did not.</summary>
internal sealed record Blas(string? File, string[] Rejected);

internal sealed record Stage(string Name, double LimitSeconds, Func<Shell, Outcome> Run);

/// <summary>Ends a stage that cannot go on.</summary>
internal sealed class StageFailedException(string message) : Exception(message);
