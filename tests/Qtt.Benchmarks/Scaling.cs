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

        Grid line = Grid.Uniform(-1, 1, 25);
        Grid threeAxes = Grid.Uniform(-1, 1, 20, 3, SiteOrder.Interleaved);
        Grid fourAxes = Grid.Uniform(-1, 1, 20, 4, SiteOrder.Interleaved);
        PrintThreads("rank 9", options => Time("exp(-4.5*x^2)", line, options));
        PrintThreads("rank 182", options => Time("exp(-sum(x^2))", threeAxes, options));
        PrintThreads("rank 370", options => Time("exp(-sum(x^2))", fourAxes, options with { Tolerance = 1e-10 }));
        PrintThreads("a sweep of 64", TimeSweep);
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

    private static void PrintThreads(string name, Func<BuildOptions, double> time)
    {
        double speedUp = time(Clenshaw with { Threads = 1 }) / time(Clenshaw with { Threads = 2 });
        Console.WriteLine($"two threads over one, {name}: {speedUp:F2}");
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
