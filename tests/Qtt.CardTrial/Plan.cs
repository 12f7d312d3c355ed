namespace Qtt.CardTrial;

/// <summary>The stages, in order.</summary>
internal static class Plan
{
    // The simulated card takes so many times as long over the quick stages as a real one may over the whole.
    private const double SlownessOfSimulation = 8;

    /// <summary>The limits of a whole trial add up to less than eight minutes.</summary>
    public static Stage[] Stages(bool isQuick)
    {
        double scale = isQuick ? 0.01 : 1;
        MainJob job = new(isQuick);
        Stage[] stages =
        [
            new("doctor", 70, Doctor.Run),
            new("tests", 110, shell => DeviceTests.Run(shell, isQuick)),
            new("clenshaw", 25, job.Clenshaw),
            new("patched", 15, job.Patched),
            new("sweep", 20, job.Sweep),
            new("gaussian", 30, job.Gaussian),
            new("start", 15, Start.Run),
            new("benchmark", 135, shell => Benchmarks.Ours(shell, scale)),
            new("cupy", 45, shell => Benchmarks.CuPy(shell, scale)),
        ];
        double slowness = isQuick ? SlownessOfSimulation : 1;
        return Array.ConvertAll(stages, stage => stage with { LimitSeconds = slowness * stage.LimitSeconds });
    }
}
