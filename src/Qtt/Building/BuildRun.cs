using Qtt.Formulas;
using Qtt.Inspection;
using Qtt.Loaders;

namespace Qtt.Building;

/// <summary>One build of a function: its trials, and then a look for remedies if its ranks were too high.</summary>
internal sealed class BuildRun(Target target, BuildOptions options, ProgressFeed feed, CancellationToken cancellation)
{
    public async Task<BuildHistory> Run()
    {
        using Deadline deadline = options.StartClock(feed, cancellation);
        return await Within(deadline.RunOn(options.Device, feed), target, options);
    }

    /// <summary>A build as a part of a run whose clock has started.</summary>
    public static async Task<BuildHistory> Within(RunContext run, Target target, BuildOptions options)
    {
        Givens givens = options.Givens;
        Problem Pose(CancellationToken deadline) => target.Pose(givens, deadline);

        Problem problem = Pose(run.Deadline);
        BuildHistory history = new(options, options.Standard) { IsComplex = problem.Parts is not null };
        TrialRunner runner = new(problem, Pose, options, history.Costs);
        await TrialLoop.Run(runner, history, run);
        if (history is { RanOutOfTime: false, BestAttempt: { Stop: StopReason.MaxRank or StopReason.MaxMemory } best })
        {
            try
            {
                history.Remedies = Remedies.ForRank(problem, options, best, runner.Outlook);
            }
            catch (OperationCanceledException stop) when (run.IsOutOfTime || stop is OutOfCallsException)
            {
                history.RanOutOfTime = run.IsOutOfTime;
            }
        }

        history.Costs.Calls = givens.Evaluator.Calls;
        return history;
    }
}
