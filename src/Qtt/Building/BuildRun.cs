using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Planning;

namespace Qtt.Building;

/// <summary>Runs the trials that the policy asks for, until it asks for none or the time is up.</summary>
internal sealed class BuildRun(Target target, BuildOptions options, ProgressFeed feed, CancellationToken cancellation)
{
    // With nothing to show when the time is up, a build tries these ranks and degrees, each for a short while.
    private static readonly (int Rank, int Degree)[] Hasty = [(TrialPolicy.LowRank, 64), (TrialPolicy.LowestRank, 8)];
    private static readonly TimeSpan ShortWhile = TimeSpan.FromSeconds(0.5);

    private readonly BuildCosts costs = new();

    public async Task<BuildHistory> Run()
    {
        options.CompileBeforeTimeLimit(feed);
        using Deadline deadline = new(options.TimeLimit, cancellation);
        Problem problem = target.Pose(options.Givens, deadline.Token);
        BuildHistory history = new(problem.Grid, options, costs) { IsComplex = problem.Parts is not null };
        TrialRunner runner = new(problem, options, feed, costs);
        try
        {
            problem.RequireFinite();
            await Search(runner, history);
            if (history.Shortfall is { Stop: StopReason.MaxRank or StopReason.MaxMemory } capped)
            {
                history.Remedies = Remedies.ForRank(problem, options, capped, runner.Outlook);
            }
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            history.RanOutOfTime = true;
            await Salvage(runner.Draft, history);
        }

        return history;
    }

    private async Task Search(TrialRunner runner, BuildHistory history)
    {
        TrialPolicy policy = new(options.Standard, options.PointFactor, runner.RouteCount);
        Trial? trial = policy.First(options.Device ?? Device.Cpu);
        while (trial is not null)
        {
            Ending ending = await runner.Run(trial);
            history.Add(trial, ending);
            trial = policy.After(trial, ending, history.HasResult);
        }
    }

    /// <summary>
    /// Makes sure of a result. Its check has no limit, since a result without its error is worth nothing.
    /// </summary>
    private async Task Salvage(Draft? draft, BuildHistory history)
    {
        foreach ((int rank, int degree) in Hasty)
        {
            draft ??= history.HasResult ? null : await InHaste(rank, degree);
        }

        Problem problem = target.Pose(options.Givens, cancellation);
        TrialRunner checker = new(problem, options, feed, costs);
        if (draft is not null)
        {
            history.Add(checker.Check(draft));
        }

        // Cut short, a method can be further off than a constant.
        if (!history.HasResult || history.Shortfall?.Error.RelativeRms > 1.5)
        {
            history.Add(checker.Check(MeanOf(problem)));
        }
    }

    /// <summary>A named method is kept. Else cross interpolation has something to show soonest.</summary>
    private async Task<Draft?> InHaste(int rank, int degree)
    {
        BuildOptions hasty = options with
        {
            Method = options.LoadSettings.IsFree && target.Series is null ? BuildMethod.Cross : options.Method,
            MaxRank = Math.Min(rank, options.MaxRank ?? rank),
            MaxDegree = Math.Min(degree, options.MaxDegree ?? degree),
            Degree = options.Degree is int fixedDegree ? Math.Min(degree, fixedDegree) : null,
        };
        using Deadline deadline = new(ShortWhile, cancellation);
        TrialRunner runner = new(target.Pose(options.Givens, deadline.Token), hasty, feed, costs);
        try
        {
            await runner.Load(new Trial(Route: 0, options.Device ?? Device.Cpu, options.Tolerance));
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            // A sweep of cross interpolation may have finished all the same.
        }

        return runner.Draft;
    }

    private Draft MeanOf(Problem problem)
    {
        const int Points = 64;
        GridFunction function = problem.Whole;
        double mean = function
            .Evaluate(function.Uniform(Points, new Random(options.Seed)))
            .Sum(value => value / Points);
        Recipe recipe = new(
            function,
            "mean",
            "the time was up before any better train, so this is a constant",
            Unbuilt
        );
        return new Draft(recipe, TensorTrain.Constant(mean, problem.Grid)) { Device = Device.Cpu.Name };

        static Built Unbuilt(LoadContext context, Budget budget) => throw new InvalidOperationException();
    }
}
