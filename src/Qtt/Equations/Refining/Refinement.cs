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
    /// <summary>An error within so many times that of the known functions is theirs, up to a limit.</summary>
    public const double AboveNoise = 4;
    public const double MostNoise = 0.1;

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

    private readonly Stall checks = new();
    private Stall tails = new();
    private Comparison? best;
    private double tail;

    // What the cells' last terms must fall to before the next finer solve.
    private double threshold;
    private StopReason? cap = first.Uncertainty.Misfit > standard.Tolerance ? StopReason.MaxDegree : null;

    /// <summary>What it can hope for.</summary>
    private double Tolerance =>
        Math.Max(Math.Max(standard.Tolerance, NoiseOf(first)), Math.Max(first.Uncertainty.Misfit, 1e-13));

    /// <summary>The relative error below which the roughness of the known functions' own errors would show.</summary>
    public static double NoiseOf(Space space) => Math.Min(AboveNoise * space.Uncertainty.Noise, MostNoise);

    public Refined? Run()
    {
        threshold = ShareOfThreshold * Tolerance;
        (Space Space, Effort Effort)? next = (first, start with { Aim = Math.Max(FirstAim, threshold) });
        Solution? before = null;
        while (next is (Space space, Effort effort) && effort.Round < MostRounds)
        {
            before = before?.In(space);
            if (equation.Solve(space, effort, before) is not { } solution)
            {
                break;
            }

            Comparison comparison = new(equation, solution, before, effort.IsCheck);
            Note(comparison, effort);
            double excess = comparison.Excess(Precision.Acceptable(Tolerance));
            Refined? refined = effort.IsCheck && excess <= 1 ? Results(effort) : null;

            // On the grid, and after its rounding, a result may still miss.
            double miss = refined is null ? excess : standard.Excess(refined.Answers);
            if (refined is not null && (miss <= 1 || refined.Cap is not null || refined.IsHeldByRoundOff))
            {
                return refined;
            }

            before = solution;
            next = effort.IsCheck && !IsWorthAnother(comparison, miss) ? null : Next(solution, effort, miss);
        }

        return Results(start);
    }

    /// <summary>Those of the best solve so far; null if there is none.</summary>
    public Refined? Results(Effort effort)
    {
        if (best is null)
        {
            return null;
        }

        // Without a finer solve, nothing vouches for a small error, and the last refinement may have changed little.
        double unvouched = Math.Max(2 * Precision.Acceptable(Tolerance), Math.Min(10 * tail, 1));

        // Finer solves that never came to agree converge slowly, so that much of the way is still to go.
        bool isSlow = best.Excess(Precision.Acceptable(Tolerance)) > 1 && !IsHeldByRoundOff(best);
        double toGo = isSlow ? Math.Min(2 * best.Error, 1) : 0;
        double unseen =
            Math.Min(first.Uncertainty.Misfit * best.Solution.OfLoad, 1) + (best.IsCheck ? toGo : unvouched);
        Answer[] answers = best.Answers(Tolerance, unseen, effort);
        bool isAtMaxRank =
            best.Solution.ReachedMaxRank || answers.Any(answer => answer.Train.MaxRank >= effort.MaxRank);
        return new(answers, best.Solution.Space, isAtMaxRank ? StopReason.MaxRank : cap)
        {
            IsHeldByRoundOff = IsHeldByRoundOff(best),
        };
    }

    /// <summary>After a finer solve that has missed by this factor.</summary>
    private bool IsWorthAnother(Comparison check, double miss) =>
        checks.After(miss) <= MostIdleChecks && !check.Solution.ReachedMaxRank && !IsHeldByRoundOff(check);

    /// <summary>Better cells, else a tighter aim, else a finer solve; null if the cap allows none.</summary>
    private (Space, Effort)? Next(Solution solution, Effort last, double miss)
    {
        threshold = last.IsCheck ? Math.Max(TightestAim, threshold / Math.Clamp(miss, 2, 30)) : threshold;
        double settledAim = Math.Min(last.Aim, threshold);
        Effort effort = last with { Round = last.Round + 1, IsCheck = false };
        double aboveRoundOff = Math.Max(threshold, 0.1 * solution.RoundOff.Min());
        (tail, Space better) = solution.Space.Adapted([.. solution.Fields, .. solution.Others], aboveRoundOff);

        // What a cap on ranks cuts off is rough, and no mesh helps with it.
        int idle = tails.After(tail);
        bool hasStalled = solution.ReachedMaxRank
            ? idle > 0 || tail < 0.1 * solution.Unsettled
            : idle > MostIdleRounds && tail < HighestPlateau;
        bool changedNothing = !last.IsCheck && miss <= 0.1;
        if (better != solution.Space && !hasStalled && !changedNothing)
        {
            return (better, effort with { Aim = Math.Clamp(FirstAim * tail, settledAim, last.Aim) });
        }

        if (last.Aim > threshold && !solution.IsExact && !last.IsCheck)
        {
            return (solution.Space, effort with { Aim = threshold });
        }

        if (solution.Space.Finer() is not { } finer)
        {
            cap ??= StopReason.MaxDegree;
            return null;
        }

        tails = new();
        double aim = Math.Max(TightestAim, settledAim / TighteningOfCheck);
        return (finer, effort with { Aim = aim, IsCheck = true, Checks = last.Checks + 1 });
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
