using Qtt.Trains;

namespace Qtt.Cli.Benchmarks;

/// <summary>How work went: its largest rank, whether it met its tolerance, and the time of its error checks.</summary>
internal readonly record struct CaseResult(int Rank, bool Converged, double CheckSeconds);

/// <summary>
/// Work of a kind at which a card could beat the CPU. The CPU has one thread; a card has all the host's.
/// </summary>
internal sealed record CardCase(string Name, Func<Device, CancellationToken, CaseResult> Run)
{
    private const double Tolerance = 1e-8;

    /// <summary>A scale below 1 shrinks the frequency, the number of builds and the rank of the last three.</summary>
    public static CardCase[] All(double scale)
    {
        int Scaled(int size) => Math.Max(2, (int)Math.Round(scale * size));

        return
        [
            Chirp(64, 20, BuildMethod.Clenshaw),
            Chirp(Scaled(20000), 30, BuildMethod.Patched),
            Sweep(Scaled(1024)),
            Rounding(Scaled(400)),
        ];
    }

    private static BuildOptions Options(BuildMethod method, Device device) =>
        new()
        {
            Method = method,
            Tolerance = Tolerance,
            Device = device,
            Threads = ThreadsFor(device),
        };

    private static int ThreadsFor(Device device) => device.IsAccelerator ? Environment.ProcessorCount : 1;

    private static CaseResult ResultOf(params BuildReport[] reports) =>
        new(
            reports.Max(report => report.MaxRank),
            reports.All(report => report.Converged),
            reports.Sum(report => report.CheckSeconds)
        );

    private static CardCase Chirp(int frequency, int digits, BuildMethod method)
    {
        string formula = $"sin({frequency}*x^2)";
        CaseResult Run(Device device, CancellationToken cancellation) =>
            ResultOf(
                TrainBuilder
                    .Build(formula, Grid.Uniform(-1, 1, digits), Options(method, device), null, cancellation)
                    .Report
            );

        return new CardCase($"{formula}, {digits} bits, {method.Name()}", Run);
    }

    private static CardCase Sweep(int builds)
    {
        Dictionary<string, double>[] settings =
        [
            .. Enumerable
                .Range(1, builds)
                .Select(index => new Dictionary<string, double> { ["k"] = 64.0 * index / builds }),
        ];
        CaseResult Run(Device device, CancellationToken cancellation)
        {
            BuildOptions options = Options(BuildMethod.Clenshaw, device);
            BuildBatch batch = BuildBatch.Sweep("sin(k*x^2)", Grid.Uniform(-1, 1, 20), settings, options, cancellation);
            CaseResult all = ResultOf([.. batch.Items.Select(item => item.Report ?? throw item.Error!)]);
            return all with { CheckSeconds = all.CheckSeconds / Math.Min(builds, ThreadsFor(device)) };
        }

        return new CardCase($"{builds} builds of sin(k*x^2), k up to 64, clenshaw", Run);
    }

    /// <summary>A random train with five bonds of twice the rank, cut to that rank.</summary>
    private static CardCase Rounding(int rank)
    {
        int sites = (2 * (int)Math.Ceiling(Math.Log2(2 * rank))) + 4;
        int RankAt(int bond) => Math.Min(2 * rank, 1 << Math.Min(bond, sites - bond));

        Random random = new(0);
        Core CoreAt(int site) => Core.Of(RankAt(site), 2, RankAt(site + 1), (_, _, _) => random.NextDouble() - 0.5);

        Lazy<TensorTrain> train = new(() =>
            new TensorTrain(BalancedTrain.Of([.. Enumerable.Range(0, sites).Select(CoreAt)]), null)
        );
        CaseResult Run(Device device, CancellationToken cancellation)
        {
            RoundingOptions options = new()
            {
                MaxRank = rank,
                Device = device,
                Threads = ThreadsFor(device),
            };
            return new CaseResult(
                train.Value.Round(options, cancellation).Train.MaxRank,
                Converged: true,
                CheckSeconds: 0
            );
        }

        return new CardCase($"rounding {sites} cores from rank {2 * rank} to {rank}", Run);
    }
}
