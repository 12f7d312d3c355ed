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
        Stage[] slowTests = isQuick ? [] : [new("slow tests", 50, DeviceTests.Slow)];
        Stage[] stages =
        [
            new("card", 15, Identity.Run),
            new("doctor", 65, Doctor.Run),
            new("tests", 70, DeviceTests.Quick),
            new("clenshaw", 20, job.Clenshaw),
            new("patched", 15, job.Patched),
            new("sweep", 15, job.Sweep),
            new("gaussian", 20, job.Gaussian),
            .. slowTests,
            new("start", 10, Start.OfSmallBuild),
            new("auto", 15, Start.OfFirstAuto),
            new("benchmark", 115, shell => Benchmarks.Ours(shell, scale)),
            new("cupy", 55, shell => Benchmarks.CuPy(shell, scale)),
        ];
        double slowness = isQuick ? SlownessOfSimulation : 1;
        return Array.ConvertAll(stages, stage => stage with { LimitSeconds = slowness * stage.LimitSeconds });
    }
}
