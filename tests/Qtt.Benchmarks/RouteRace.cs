using System.Diagnostics;

namespace Qtt.Benchmarks;

/// <summary>Races the automatic route against every named method, in the time to a checked answer.</summary>
internal static class RouteRace
{
    private const double Factor = 3;
    private const double SpareSeconds = 0.01;

    // The best of so many rounds counts. Each takes every formula in turn, so the first ones also compile the code.
    private const int Rounds = 3;

    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(20);
    private static readonly BuildMethod[] Named = [.. Enum.GetValues<BuildMethod>().Except([BuildMethod.Auto])];

    /// <summary>Without names, it takes every formula.</summary>
    public static void Print(string[] names)
    {
        Race[] races =
        [
            .. Formulas
                .All.Where(item => names.Length == 0 || names.Any(item.Name.Contains))
                .Select(item => new Race(item)),
        ];
        for (int round = 0; round < Rounds; round++)
        {
            Array.ForEach(races, race => race.Run());
        }

        Array.ForEach(races, Console.WriteLine);
        Race[] lost = Array.FindAll(races, race => !race.Holds);
        Console.WriteLine(
            $"auto is within {Factor} times the best named method, plus {SpareSeconds} s, on {races.Length - lost.Length} of {races.Length}"
        );
        Console.WriteLine($"exceptions: {string.Join(", ", lost.Select(race => race.Name).DefaultIfEmpty("none"))}");
    }

    /// <summary>
    /// How long a build took, and how good it is: 2 if right at every point, 1 if converged, and else 0.
    /// </summary>
    private sealed record Lap(string Method, double Seconds, int Quality, int Rank);

    private sealed class Race(Formula formula)
    {
        private Lap auto;
        private Lap rival;

        public string Name => formula.Name;

        public bool Holds =>
            rival is null
            || (auto?.Quality >= rival.Quality && auto.Seconds <= (Factor * rival.Seconds) + SpareSeconds);

        public void Run()
        {
            auto = Better(auto, Time(BuildMethod.Auto, Longest));

            // A method that takes longer than the best so far cannot win, so it is stopped there.
            foreach (BuildMethod method in Named)
            {
                double limit = Math.Min(auto?.Seconds ?? Longest.TotalSeconds, rival?.Seconds ?? Longest.TotalSeconds);
                Lap lap = Time(method, TimeSpan.FromSeconds(limit + SpareSeconds));
                rival = lap?.Quality >= Math.Max(1, auto?.Quality ?? 0) ? Better(rival, lap) : rival;
            }
        }

        public override string ToString() =>
            $"{(Holds ? "ok  " : "SLOW")} {Name, -26} auto: {Describe(auto), -44} named: {Describe(rival)}";

        private static string Describe(Lap lap)
        {
            string[] qualities = [", not converged", ", wrong at a point", ""];
            return lap is null
                ? "none in time"
                : $"{1000 * lap.Seconds:F1} ms, {lap.Method}, rank {lap.Rank}{qualities[lap.Quality]}";
        }

        private static Lap Better(Lap a, Lap b) =>
            new[] { a, b }.OfType<Lap>().MinBy(lap => (-lap.Quality, lap.Seconds));

        private Lap Time(BuildMethod method, TimeSpan limit)
        {
            using CancellationTokenSource stop = new(limit);
            BuildOptions options = new() { Method = method, Tolerance = formula.Tolerance };
            long start = Stopwatch.GetTimestamp();
            try
            {
                BuildReport report = TrainBuilder.Build(formula.Text, formula.Grid, options, null, stop.Token).Report;
                int pointwise = report.Pointwise == true ? 2 : 1;
                double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
                return new Lap(report.Method, seconds, report.Converged ? pointwise : 0, report.MaxRank);
            }
            catch (Exception refusal) when (refusal is OperationCanceledException or QttInputException)
            {
                return null;
            }
        }
    }
}
