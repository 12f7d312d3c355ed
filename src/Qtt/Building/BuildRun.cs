using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Problems;

namespace Qtt.Building;

/// <summary>One build of a function: its trials, and then a look for remedies if its ranks were too high.</summary>
internal sealed class BuildRun(Target target, BuildOptions options, ProgressFeed feed, CancellationToken cancellation)
{
    public async Task<TrialLog> Run()
    {
        using Deadline deadline = options.StartClock(feed, cancellation);
        return await Within(deadline.RunOn(options.Device, feed), target, options);
    }

    /// <summary>A build as a part of a run whose clock has started.</summary>
    public static async Task<TrialLog> Within(RunContext run, Target target, BuildOptions options)
    {
        Givens givens = options.Givens;
        Problem Pose(CancellationToken deadline) => Rescaling.InRange(target.Pose(givens, deadline), run.Cancellation);

        Problem problem = Pose(run.Deadline);
        TrialLog log = new(options, options.Standard)
        {
            IsComplex = problem.Parts is not null,
            Exponent = problem.Exponent,
        };
        TrialRunner runner = new(problem, Pose, options, log.Costs);
        await TrialLoop.Run(runner, log, run);
        if (log is { RanOutOfTime: false, BestAttempt: { Stop: StopReason.MaxRank or StopReason.MaxMemory } best })
        {
            try
            {
                log.Remedies = Remedies.ForRank(problem, options, best, runner.Outlook);
            }
            catch (OperationCanceledException stop) when (run.IsOutOfTime || stop is OutOfCallsException)
            {
                log.RanOutOfTime = run.IsOutOfTime;
            }
        }

        log.Costs.Calls = givens.Evaluator.Calls;
        return log;
    }
}
