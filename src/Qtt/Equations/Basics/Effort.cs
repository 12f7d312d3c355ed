using Qtt.Building;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Equations;

/// <summary>How carefully one solve is to be done, and where.</summary>
/// <param name="Run">Its device, deadline and progress.</param>
/// <param name="Options">The caller's.</param>
/// <param name="Costs">Takes what the device did.</param>
/// <param name="Stage">What its progress is called.</param>
internal sealed record Effort(RunContext Run, BuildOptions Options, BuildCosts Costs, string Stage)
{
    /// <summary>The relative error that truncation, sweeps and time steps may leave.</summary>
    public double Aim { get; init; }

    /// <summary>How many solves have come before.</summary>
    public int Round { get; init; }

    /// <summary>Whether this is a finer solve, against which the one before is measured.</summary>
    public bool IsCheck { get; init; }

    /// <summary>How many of those there have been, with this one.</summary>
    public int Checks { get; init; }

    /// <summary>Whether the time is up, so that only what a result needs is still done.</summary>
    public bool IsLate { get; init; }

    public int? MaxRank { get; init; }

    public CancellationToken Deadline => Run.Deadline;

    public Random NewRandom() => new(unchecked(Options.Seed + Round));

    /// <summary>In the RMS norm, with no history.</summary>
    public AnyTrain Rounded(AnyTrain train, double tolerance, int? maxRank = null)
    {
        RoundingOptions rounding = new()
        {
            Tolerance = tolerance,
            Norm = ErrorNorm.Rms,
            MaxRank = maxRank,
            Threads = Options.Limits.Threads,
        };
        return train.SiteCount == 1 ? train : train.Round(rounding, Deadline).Train;
    }

    /// <summary>A known function, within the caller's caps. A higher one on ranks replaces that given here.</summary>
    public AnyTrain Built(Target target, double tolerance, int? mostRank = null)
    {
        BuildOptions build = new()
        {
            Tolerance = tolerance,
            Parameters = Options.Parameters,
            ComplexParameters = Options.ComplexParameters,
            MaxRank = mostRank is null ? null : Math.Max(mostRank.Value, Options.MaxRank ?? 0),
            MaxMemory = Options.MaxMemory,
            Threads = Options.Threads,
            Seed = Options.Seed,
        };
        return TrainBuilder.Run(target, build, null, Deadline).Any;
    }

    public void Report(IEnumerable<int> ranks) => Run.Feed.Report(Stage, Round + 1, 0, ranks.DefaultIfEmpty(1));
}
