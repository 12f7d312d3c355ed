using System.Diagnostics;

namespace Qtt.Benchmarks;

/// <summary>How each operation's time grows with each size, as ratios to its time on one base problem.</summary>
internal static class GrowthTable
{
    private const double SecondsForEach = 0.25;

    /// <summary>The operations whose names begin with one of these, or all if there are none.</summary>
    public static void Print(string[] names)
    {
        Subject first = Subject.Base;
        Operands plain = new(first);
        Operands digits = new(first with { Digits = 10 * first.Digits });
        Operands variables = new(first with { Variables = 10 * first.Variables });
        Operands points = new(first with { Points = 10 * first.Points });
        Operands rank = new(first with { Waves = 2 * first.Waves });
        Operands complex = new(first with { IsComplex = true });

        Console.WriteLine(
            $"{first.Variables} variables of {first.Digits} digits, at rank {first.Rank}, with {first.Points} points.\n"
        );
        Console.WriteLine("| operation | ms | 10 × digits | 10 × variables | 10 × points | 2 × rank | complex |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        foreach (Operation operation in Operation.All.Where(own => names.Length == 0 || names.Any(own.Name.StartsWith)))
        {
            // The first runs compile the code.
            Best(operation, plain);
            double seconds = Best(operation, plain);
            string Ratio(Operands other, bool applies = true) =>
                applies ? $"{Best(operation, other) / seconds:F1}" : "";

            string[] cells =
            [
                operation.Name,
                seconds < 1 ? $"{1000 * seconds:G3}" : $"{1000 * seconds:F0}",
                Ratio(digits),
                Ratio(variables),
                Ratio(points, operation.TakesPoints),
                Ratio(rank),
                Ratio(complex, !operation.IsReal),
            ];
            Console.WriteLine($"| {string.Join(" | ", cells)} |");
        }
    }

    /// <summary>Of the runs that begin within the time for each.</summary>
    private static double Best(Operation operation, Operands operands)
    {
        double best = double.PositiveInfinity;
        Stopwatch clock = Stopwatch.StartNew();
        do
        {
            best = Math.Min(best, Seconds(operation, operands));
        } while (clock.Elapsed.TotalSeconds < SecondsForEach);

        return best;
    }

    /// <summary>
    /// Other processes stretch the wall clock and our own threads the processor's, so the lesser counts.
    /// </summary>
    private static double Seconds(Operation operation, Operands operands)
    {
        TimeSpan used = Environment.CpuUsage.TotalTime;
        long start = Stopwatch.GetTimestamp();
        operation.Run(operands);
        double passed = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return Math.Min(passed, (Environment.CpuUsage.TotalTime - used).TotalSeconds);
    }
}
