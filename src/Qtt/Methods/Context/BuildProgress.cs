using System.Collections.Immutable;

namespace Qtt;

/// <summary>One finished step of a build.</summary>
public sealed class BuildProgress
{
    internal BuildProgress(string stage, int step, int steps, ImmutableArray<int> ranks)
    {
        Stage = stage;
        Step = step;
        Steps = steps;
        Ranks = ranks;
    }

    /// <summary>
    /// The method at work: <c>clenshaw</c>, <c>patched</c>, <c>direct</c>, <c>multiscale</c>, <c>piecewise</c>,
    /// <c>additive</c>, <c>gaussian</c>, <c>cross</c> or <c>product</c>. A long build also reports
    /// <c>svd</c>, <c>rounding</c> and <c>check</c>, and <c>compile</c>, with a rank of 1, while a kernel is
    /// compiled. An equation has <c>solve</c>, <c>eigen</c> or <c>evolve</c>, with a step for each refinement.
    /// </summary>
    public string Stage { get; }

    /// <summary>The steps done in this stage, from 1.</summary>
    public int Step { get; }

    /// <summary>The steps that the stage has in all; 0 if that is not known.</summary>
    public int Steps { get; }

    /// <summary>The rank at each bond of this step's train: Y(k) for Clenshaw, P(k) for direct evaluation. Within a
    /// long sweep, those of the bonds passed so far.</summary>
    public ImmutableArray<int> Ranks { get; }

    /// <summary>
    /// The relative RMS error so far: sampled after a sweep of cross interpolation, and else what the truncations have
    /// discarded. It is an estimate that the check may overturn; null if there is none yet.
    /// </summary>
    public double? Error { get; internal init; }

    /// <summary>The time since the build began.</summary>
    public TimeSpan Elapsed { get; internal init; }
}
