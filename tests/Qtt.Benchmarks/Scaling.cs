using System.Diagnostics;

namespace Qtt.Benchmarks;

/// <summary>How whole builds scale with cores, degree and threads, as ratios of warm times.</summary>
internal static class Scaling
{
    public static void Print()
    {
        BuildOptions clenshaw = new() { Method = BuildMethod.Clenshaw, Tolerance = 1e-13 }, multiscale = new() { Method = BuildMethod.Multiscale, Tolerance = 1e-10 };

        // The argument is scaled so that its range, and so the degree, stay the same.
        double Cores(int dimensions, BuildOptions options) => Time($"exp(-(sum(x)/{dimensions}*3)^2)", Grid.Uniform(-1, 1, 20, dimensions), options);
        Console.WriteLine($"2,000 cores over 200, Clenshaw: {Cores(100, clenshaw) / Cores(10, clenshaw):F1}");
        Console.WriteLine($"2,000 cores over 200, multiscale: {Cores(100, multiscale) / Cores(10, multiscale):F1}");
        double Chirp(int k) => Time($"sin({k}*x^2)", Grid.Uniform(-1, 1, 30), multiscale);
        Console.WriteLine($"power of the degree, sin(k x^2) from k = 1,000 to 100,000: {Math.Log10(Chirp(100_000) / Chirp(1000)) / 2:F2}");

        void Threads(string name, Func<int, double> time) => Console.WriteLine($"two threads over one, {name}: {time(1) / time(2):F2}");
        Threads("rank 9", threads => Time("exp(-4.5*x^2)", Grid.Uniform(-1, 1, 25), clenshaw with { Threads = threads }));
        Threads("rank 182", threads => Time("exp(-sum(x^2))", Grid.Uniform(-1, 1, 20, 3, SiteOrder.Interleaved), clenshaw with { Threads = threads }));
        Threads("rank 370", threads => Time("exp(-sum(x^2))", Grid.Uniform(-1, 1, 20, 4, SiteOrder.Interleaved), clenshaw with { Threads = threads, Tolerance = 1e-10 }));
        Threads("a sweep of 64", threads => Time(() => Seconds(() => BuildBatch.Run(
            [.. Enumerable.Range(1, 64)], (k, options) => TrainBuilder.Build($"sin({k}*x^2)", Grid.Uniform(-1, 1, 25), options), clenshaw with { Threads = threads }))));
    }

    private static double Time(string formula, Grid grid, BuildOptions options) => Time(() => TrainBuilder.Build(formula, grid, options).Report.Seconds);

    /// <summary>The best of the runs that fit in two seconds, and of at least two.</summary>
    private static double Time(Func<double> run)
    {
        double best = run();
        for (double spent = 0; spent < 2;)
        {
            spent += Seconds(() => best = Math.Min(best, run()));
        }

        return best;
    }

    private static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
