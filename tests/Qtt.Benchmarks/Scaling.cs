using System.Diagnostics;

namespace Qtt.Benchmarks;

/// <summary>How whole builds scale with cores, degree and threads, as ratios of warm times.</summary>
internal static class Scaling
{
    private static readonly BuildOptions Clenshaw = new() { Method = BuildMethod.Clenshaw, Tolerance = 1e-13 };
    private static readonly BuildOptions Multiscale = new() { Method = BuildMethod.Multiscale, Tolerance = 1e-10 };

    public static void Print()
    {
        PrintCores("Clenshaw", Clenshaw);
        PrintCores("multiscale", Multiscale);
        PrintDegree();

        Grid threeAxes = Grid.Uniform(-1, 1, 20, 3, SiteOrder.Interleaved);
        Grid fourAxes = Grid.Uniform(-1, 1, 20, 4, SiteOrder.Interleaved);
        BuildOptions auto = new() { Tolerance = 1e-13 };
        PrintThreads("exp(-sum(x^2))", threeAxes, auto);
        PrintThreads("exp(-sum(x^2))", fourAxes, auto);
        PrintThreads("exp(-sum(x^2))", threeAxes, Clenshaw);
        PrintThreads("exp(-sum(x^2))", fourAxes, Clenshaw with { Tolerance = 1e-10 });
        PrintThreads("sin(1e5*x^2)", Grid.Uniform(-1, 1, 30), Multiscale);
        PrintThreads("sin(300*x1*x2)", Grid.Uniform(-1, 1, 12, 2), auto with { Tolerance = 1e-8 });
        double gain = TimeSweep(Clenshaw with { Threads = 1 }) / TimeSweep(Clenshaw with { Threads = 2 });
        Console.WriteLine($"two threads over one, a sweep of 64: {gain:F2}");
    }

    private static void PrintCores(string method, BuildOptions options)
    {
        // The argument is scaled so that its range, and so the degree, stay the same.
        double TimeOn(int dimensions) =>
            Time($"exp(-(sum(x)/{dimensions}*3)^2)", Grid.Uniform(-1, 1, 20, dimensions), options);

        Console.WriteLine($"2,000 cores over 200, {method}: {TimeOn(100) / TimeOn(10):F1}");
    }

    private static void PrintDegree()
    {
        static double TimeChirp(int k) => Time($"sin({k}*x^2)", Grid.Uniform(-1, 1, 30), Multiscale);

        double power = Math.Log10(TimeChirp(100_000) / TimeChirp(1000)) / 2;
        Console.WriteLine($"power of the degree, sin(k x^2) from k = 1,000 to 100,000: {power:F2}");
    }

    /// <summary>One thread and two take turns, so that a change in the machine's pace meets both.</summary>
    private static void PrintThreads(string formula, Grid grid, BuildOptions options)
    {
        List<BuildReport>[] reports =
        [
            [],
            [],
        ];
        Stopwatch clock = Stopwatch.StartNew();
        for (int run = 0; run < 4 || run % 2 == 1 || clock.Elapsed.TotalSeconds < 4; run++)
        {
            reports[run % 2].Add(TrainBuilder.Build(formula, grid, options with { Threads = 1 + (run % 2) }).Report);
        }

        double Gain(Func<BuildReport, double> seconds) => reports[0].Min(seconds) / reports[1].Min(seconds);
        Console.WriteLine(
            $"two threads over one, {formula} by {options.Method} at rank {reports[0][0].MaxRank}: "
                + $"{Gain(report => report.Seconds + report.CheckSeconds):F2} in all, "
                + $"{Gain(report => report.Seconds):F2} for the build, {Gain(report => report.CheckSeconds):F2} for the check"
        );
    }

    private static double TimeSweep(BuildOptions options)
    {
        static BuildResult Chirp(int k, BuildOptions own) =>
            TrainBuilder.Build($"sin({k}*x^2)", Grid.Uniform(-1, 1, 25), own);

        void Sweep() => BuildBatch.Run([.. Enumerable.Range(1, 64)], Chirp, options);
        return Best(() => Seconds(Sweep));
    }

    private static double Time(string formula, Grid grid, BuildOptions options) =>
        Best(() => TrainBuilder.Build(formula, grid, options).Report.Seconds);

    /// <summary>The best of the runs that fit in two seconds, and of at least two.</summary>
    private static double Best(Func<double> run)
    {
        double best = run();
        Stopwatch clock = Stopwatch.StartNew();
        do
        {
            best = Math.Min(best, run());
        } while (clock.Elapsed.TotalSeconds < 2);

        return best;
    }

    private static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
