using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Methods;

namespace Qtt.Diagnostics;

/// <summary>Small pieces of the work that a card might be given, to time it beside the CPU.</summary>
internal static class TimedWork
{
    /// <summary>Those of one of <see cref="Recursions"/>.</summary>
    public const int Visits = Digits * Steps;

    private const int Digits = 14;
    private const int Steps = 24;
    private const double Allowed = 1e-10;

    /// <summary>So many independent recursions, as on patches.</summary>
    public static void Recursions(Device device, int count, int threads)
    {
        Grid grid = Grid.Uniform(-1, 1, Digits);
        PatchArgument argument = new(ExactTrains.Coordinate(grid).Balanced);
        FusedSites fused = new(new SiteWeights(grid.ModeSizes), depth: 0);
        StepTable table = new(Basis.Chebyshev, [1, 1, 1], peak: 2);
        double[] coefficients =
        [
            .. Enumerable.Range(0, Steps).Select(k => Math.Cos(k) * Math.Pow(Allowed, (double)k / Steps)),
        ];
        PatchSeries series = new(
            argument.Entry(argument.Root, new Interval(-1, 1)),
            default,
            coefficients,
            table.CutFor(Allowed)
        );
        Expansion expansion = new(fused, [fused.Pack(argument.Cores)], table.Values, [series]);
        using Workspace workspace = device.Open(WorkspaceLimits.Default with { Threads = threads });
        new ExpansionBatch(workspace, [.. Enumerable.Repeat(expansion, count)], new JobWatch((_, _) => { })).Run();
    }

    /// <summary>What a rounding does at one bond of this rank.</summary>
    public static void Bond(Device device, int rank)
    {
        Random random = new(0);
        double[] values = new double[2 * rank * rank];
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = (random.NextDouble() - 0.5) * Math.Pow(Allowed, (double)(index % rank) / rank);
        }

        using Workspace workspace = device.Open(WorkspaceLimits.Default);
        workspace.Split(Factorization.Svd, workspace.Upload(values, 2 * rank, rank), new Cut(0, Allowed));
    }
}
