using System.Text.Json;
using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>
/// Takes each job from its formula to a file, on the card and on the CPU, and compares the files at points.
/// </summary>
internal sealed class MainJob(bool isQuick)
{
    private const int Points = 2000;

    // A build holds each point to so many times its tolerance, as a share of the largest value.
    private const double PointFactor = 100;

    private const double ToleranceOfChirps = 1e-8;
    private const double ToleranceOfDensity = 1e-5;

    public Outcome Clenshaw(Shell shell) => Chirp(shell, "clenshaw", isQuick ? 64 : 500, bits: isQuick ? 20 : 25);

    public Outcome Patched(Shell shell) => Chirp(shell, "patched", isQuick ? 500 : 20000, bits: 30);

    public Outcome Sweep(Shell shell)
    {
        const int Compared = 4;
        int builds = isQuick ? 8 : 256;
        string[] job = ["sweep", "sin(k*x^2/4)", "--param", $"k=1:{builds}:{builds}", "--tol", $"{ToleranceOfChirps}"];
        Pair pair = Pair.Of(shell, "sweep", job, "clenshaw", extension: "");
        string points = WritePoints(shell, dimensions: 1, reach: 1);
        IEnumerable<string> files = Enumerable.Range(1, Compared).Select(part => $"/k={part * builds / Compared}.h5");
        double difference = files.Max(file => Difference(shell, pair.OnCard + file, pair.OnCpu + file, points));
        return Judge($"{builds} builds of sin(k*x^2/4), {Compared} of them read", pair, difference, ToleranceOfChirps);
    }

    public Outcome Gaussian(Shell shell)
    {
        int variables = isQuick ? 2 : 5;
        string Row(int row) =>
            string.Join(',', Enumerable.Range(0, variables).Select(column => Covariance(row, column)));

        File.WriteAllLines(shell.PathOf("covariance.csv"), Enumerable.Range(0, variables).Select(Row));
        string[] job = ["gaussian", "--covariance", "covariance.csv", "--bits", "10", "--tol", $"{ToleranceOfDensity}"];
        Pair pair = Pair.Of(shell, "gaussian", job, "auto");
        double difference = Difference(shell, pair.OnCard, pair.OnCpu, WritePoints(shell, variables, reach: 2));
        return Judge(
            $"{variables} correlated variables, rank {pair.Card["maxRank"]}",
            pair,
            difference,
            ToleranceOfDensity
        );
    }

    /// <summary>It falls so slowly that no variable screens off the others.</summary>
    private static double Covariance(int row, int column) => 1.0 / (1 + Math.Abs(row - column));

    private static Outcome Chirp(Shell shell, string method, int frequency, int bits)
    {
        string formula = $"sin({frequency}*x^2)";
        Pair pair = Pair.Of(
            shell,
            method,
            ["build", formula, "--bits", $"{bits}", "--tol", $"{ToleranceOfChirps}"],
            method
        );
        double difference = Difference(shell, pair.OnCard, pair.OnCpu, WritePoints(shell, dimensions: 1, reach: 1));
        string work = $"{formula}, degree {pair.Card["degree"]}, rank {pair.Card["maxRank"]}";
        return Judge(work, pair, difference, ToleranceOfChirps);
    }

    private static string WritePoints(Shell shell, int dimensions, double reach)
    {
        Random random = new(0);
        string Point(int _) =>
            string.Join(',', Enumerable.Range(0, dimensions).Select(_ => reach * ((2 * random.NextDouble()) - 1)));

        File.WriteAllLines(shell.PathOf("points.csv"), Enumerable.Range(0, Points).Select(Point));
        return "points.csv";
    }

    /// <summary>The largest, as a share of the largest value.</summary>
    private static double Difference(Shell shell, string onCard, string onCpu, string points)
    {
        double[] ValuesOf(string file) =>
            shell
                .Qtt("eval", file, "--points", points, "--json")
                .Succeeded()
                .Json()
                .At("values")
                .Deserialize<double[]>()!;

        double[] expected = ValuesOf(onCpu);
        return ValuesOf(onCard).Zip(expected, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max) / expected.Max(Math.Abs);
    }

    private static Outcome Judge(string work, Pair pair, double difference, double tolerance)
    {
        double allowed = PointFactor * tolerance;
        double launches = pair.Card.At("deviceStats").Number("launches");
        string summary =
            $"{work}: {launches} launches; off the CPU by {difference:0.0e+0} at {Points} points, of {allowed:0e+0} allowed";
        JsonObject details = new()
        {
            ["difference"] = double.IsFinite(difference) ? difference : null,
            ["allowed"] = allowed,
            ["card"] = pair.Card,
            ["cpu"] = pair.Cpu,
        };
        return Outcome.Of(launches > 0 && difference <= allowed, summary, details);
    }

    /// <summary>One job's files and reports. The CPU takes its own route, so that the two share few faults.</summary>
    private sealed record Pair(string OnCard, string OnCpu, JsonNode Card, JsonNode Cpu)
    {
        public static Pair Of(Shell shell, string name, string[] job, string method, string extension = ".h5")
        {
            JsonNode Run(string device, string by, string path) =>
                shell.Qtt([.. job, "--device", device, "--method", by, "-o", path, "--json"]).Succeeded().Json();

            string onCard = $"{name}-card{extension}";
            string onCpu = $"{name}-cpu{extension}";
            return new Pair(onCard, onCpu, Run("cuda", method, onCard), Run("cpu", "auto", onCpu));
        }
    }
}
