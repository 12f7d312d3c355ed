namespace Qtt.Equations;

/// <summary>The best results of a refinement, and the cap that kept them from the tolerance, if one did.</summary>
internal sealed record Refined(Answer[] Answers, Space? Space, StopReason? Cap)
{
    /// <summary>Whether round-off is the largest part of their error.</summary>
    public bool IsHeldByRoundOff { get; init; }
}

/// <summary>
/// Solves an equation ever better. It refines the cells in which a solution's last terms are too large; once there are
/// none, it solves on a space that is finer everywhere, with a tighter aim. It ends when those two agree.
/// </summary>
internal sealed class Refinement(Equation equation, EquationStandard standard, Space first, Effort start)
{
    // The first solves only have to show where the mesh is too coarse.
    private const double FirstAim = 1e-3;
    private const double TightestAim = 2e-15;

    // The share of the tolerance that the last terms, and the aim, may have before a finer solve.
    private const double ShareOfThreshold = 0.1;
    private const double TighteningOfCheck = 5;

    // It ends after so many finer solves that have not halved the error.
    private const int MostIdleChecks = 2;

    // After so many refinements that have not halved the last terms, they may not be what matters.
    private const int MostIdleRounds = 5;
    private const double HighestPlateau = 1e-6;
    private const int MostRounds = 80;

    private const double AboveNoise = 4;

    private Comparison? best;
    private StopReason? cap = first.Uncertainty.Misfit > standard.Tolerance ? StopReason.MaxDegree : null;

    /// <summary>What it can hope for.</summary>
    private double Tolerance =>
        Math.Max(Math.Max(standard.Tolerance, NoiseOf(first)), Math.Max(first.Uncertainty.Misfit, 1e-13));

    /// <summary>The relative error below which the roughness of the known functions' own errors would show.</summary>
    public static double NoiseOf(Space space) => Math.Min(AboveNoise * space.Uncertainty.Noise, 0.1);

    public Refined? Run()
    {
        Space space = first;
        Effort effort = start with { Aim = Math.Max(FirstAim, ShareOfThreshold * Tolerance) };
        Solution? before = null;
        double threshold = ShareOfThreshold * Tolerance;
        Stall checks = new();
        Stall tails = new();
        for (; effort.Round < MostRounds; effort = effort with { Round = effort.Round + 1 })
        {
            before = before?.In(space);
            if (equation.Solve(space, effort, before) is not { } solution)
            {
                break;
            }

            Comparison comparison = new(equation, solution, before, effort.IsCheck);
            Note(comparison, effort);
            before = solution;
            double excess = comparison.Excess(Precision.Acceptable(Tolerance));
            if (effort.IsCheck)
            {
                Refined? refined = excess <= 1 ? Results(effort) : null;
                excess = refined is null ? excess : standard.Excess(refined.Answers);
                if (refined is not null && (excess <= 1 || refined.Cap is not null || refined.IsHeldByRoundOff))
                {
                    return refined;
                }

                if (checks.After(excess) > MostIdleChecks || solution.ReachedMaxRank || IsHeldByRoundOff(comparison))
                {
                    break;
                }

                threshold = Math.Max(TightestAim, threshold / Math.Clamp(excess, 2, 30));
            }

            double floor = Math.Max(TightestAim, 0.1 * solution.RoundOff.Min());
            (double tail, Space better) = space.Adapted(
                [.. solution.Fields, .. solution.Others],
                Math.Max(threshold, floor)
            );
            bool isIdle =
                (tails.After(tail) > MostIdleRounds && tail < HighestPlateau) || (excess <= 0.1 && !effort.IsCheck);
            double finalAim = threshold;
            if (better != space && !isIdle)
            {
                space = better;
                effort = effort with
                {
                    Aim = Math.Max(Math.Min(finalAim, effort.Aim), Math.Min(effort.Aim, 1e-3 * tail)),
                    IsCheck = false,
                };
            }
            else if (effort.Aim > finalAim && !solution.IsExact && !effort.IsCheck)
            {
                effort = effort with { Aim = finalAim };
            }
            else if (space.Finer() is { } finer)
            {
                space = finer;
                tails = new();
                effort = effort with
                {
                    Aim = Math.Max(TightestAim, Math.Min(effort.Aim, finalAim) / TighteningOfCheck),
                    IsCheck = true,
                    Checks = effort.Checks + 1,
                };
            }
            else
            {
                cap ??= StopReason.MaxDegree;
                break;
            }
        }

        return Results(effort);
    }

    /// <summary>Those of the best solve so far; null if there is none.</summary>
    public Refined? Results(Effort effort)
    {
        if (best is null)
        {
            return null;
        }

        // Without a finer solve, nothing vouches for a small error.
        double unseen = first.Uncertainty.Misfit + (best.IsCheck ? 0 : 2 * Precision.Acceptable(Tolerance));
        Answer[] answers = best.Answers(Tolerance, unseen, effort);
        bool isAtMaxRank =
            best.Solution.ReachedMaxRank || answers.Any(answer => answer.Train.MaxRank >= effort.MaxRank);
        return new(answers, best.Solution.Space, isAtMaxRank ? StopReason.MaxRank : cap)
        {
            IsHeldByRoundOff = IsHeldByRoundOff(best),
        };
    }

    /// <summary>Whether round-off alone misses the tolerance, and explains what is seen.</summary>
    private bool IsHeldByRoundOff(Comparison comparison)
    {
        Solution solution = comparison.Solution;
        bool misses = solution
            .RoundOff.Zip(solution.Excused)
            .Any(own => own.First > 0.5 * Math.Max(own.Second, Precision.Acceptable(Tolerance)));
        double roundOff = solution.RoundOff.Max();
        return misses && (Sweeper.Scatter * roundOff > comparison.Error || roundOff > Sweeper.HopelessNoise);
    }

    /// <summary>A later solve is the better, unless a check finds it further off than an earlier check did.</summary>
    private void Note(Comparison latest, Effort effort)
    {
        bool isWorse = best is { IsCheck: true } && (!latest.IsCheck || latest.Error > 2 * best.Error);
        best = isWorse ? best : latest;
        effort.Run.Feed.Error = latest.Error;
        effort.Report(latest.Solution.Fields.MaxBy(field => field.MaxRank)!.Ranks);
    }

    /// <summary>Counts the figures in a row that are not half the least before them.</summary>
    private sealed class Stall
    {
        private double least = double.PositiveInfinity;
        private int idle;

        public int After(double figure)
        {
            idle = figure < least / 2 ? 0 : idle + 1;
            least = idle == 0 ? figure : least;
            return idle;
        }
    }
}
