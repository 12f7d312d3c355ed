using Qtt.Inspection;

namespace Qtt.Building;

/// <summary>Runs the trials that the policy asks for, until it asks for none.</summary>
internal static class BuildRun
{
    public static async Task<BuildHistory> Run(
        Problem problem,
        BuildOptions options,
        IProgress<BuildProgress>? progress
    )
    {
        TrialRunner runner = new(problem, options, progress);
        TrialPolicy policy = new(options.Standard, options.PointFactor, runner.RouteCount);
        BuildHistory history = new(problem.Grid, options, runner.Costs);
        Trial? trial = policy.First(options.Device ?? Device.Cpu);
        while (trial is not null)
        {
            Ending ending = await runner.Run(trial);
            history.Add(trial, ending);
            trial = policy.After(trial, ending, history.HasResult);
        }

        return history;
    }
}
