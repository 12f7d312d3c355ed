using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.DeviceTrains;
using Qtt.Gpu;
using Qtt.Methods;
using Qtt.Trains;

namespace Qtt.Tests.Devices;

public class JobConformanceTests
{
    private const double Allowed = 1e-13;

    public static TheoryData<string> All => TestDevices.All;

    [Theory(Explicit = true)]
    [MemberData(nameof(All))]
    public void RecursionsAndTheirJoinsGiveEachSeries(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        AssertExpands(
            workspace,
            (Modes: [3, 2, 2, 5], Rank: 2, Series: 8, Degree: 4),
            ([2], 1, 1, 0),
            ([2, 2], 2, 2, 1)
        );
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void JobsThatOutgrowTheirMemoryStartAgain(string device)
    {
        using Workspace workspace = TestDevices.Open(device);
        AssertExpands(workspace, (Modes: [2, 5, 5, 5, 5, 2], Rank: 6, Series: 2, Degree: 3), ([2, 3], 2, 1, 2));
    }

    [Theory]
    [InlineData("opencl", 1e5, Explicit = true)]
    [InlineData("opencl", 1e8, Explicit = true)]
    [InlineData("cuda", 1e5)]
    [InlineData("cuda", 1e8)]
    public void NarrowGroupsAndShortLaunchesGiveTheSame(string device, double longestLaunch)
    {
        using IlgpuDevice own = TestDevices.Own(device);
        own.Tuning = new Tuning { LongestLaunch = longestLaunch, JobsWorthNarrowGroups = 0 };
        using Workspace workspace = own.Open(WorkspaceLimits.Default);
        AssertExpands(workspace, (Modes: [2, 3, 3, 3], Rank: 3, Series: 3, Degree: 9));
    }

    [Theory]
    [InlineData("opencl")]
    [InlineData("cuda")]
    public void AJobTooWideForOneGroupIsDeclinedOrElseSteeredByTheHost(string device)
    {
        using IlgpuDevice own = TestDevices.Own(device);
        own.Tuning = new Tuning { LongestLaunch = 5e3 };
        using Workspace workspace = own.Open(WorkspaceLimits.Default);
        AssertExpands(workspace, (Modes: [3, 3, 3], Rank: 2, Series: 1, Degree: 3));

        Expansion optional = ExpansionOf(
            Argument([3, 3, 3], 2),
            [
                [1, 1],
            ]
        ) with
        {
            MayDecline = true,
        };
        Assert.Equal([null], new ExpansionBatch(workspace, [optional], new JobWatch((_, _) => { })).Run());
    }

    /// <summary>All the cases go in one batch.</summary>
    internal static void AssertExpands(
        Workspace workspace,
        params (int[] Modes, int Rank, int Series, int Degree)[] cases
    )
    {
        Random random = new(1);
        double[] Coefficients(int degree) =>
            [.. Enumerable.Range(0, degree + 1).Select(_ => random.NextDouble() - 0.5)];

        TensorTrain[] arguments = [.. cases.Select(item => Argument(item.Modes, item.Rank))];
        double[][][] series =
        [
            .. cases.Select(item => Enumerable.Range(0, item.Series).Select(_ => Coefficients(item.Degree)).ToArray()),
        ];
        Expansion[] expansions = [.. arguments.Zip(series, ExpansionOf)];
        Expanded[] results = new ExpansionBatch(workspace, expansions, new JobWatch((_, _) => { })).Run();
        foreach ((int index, Expanded result) in results.Index())
        {
            double[] values = Dense.Entries(arguments[index]);
            foreach ((int function, double[] coefficients) in series[index].Index())
            {
                double Sum(double g) => coefficients.Select((term, k) => term * Math.Cos(k * Math.Acos(g))).Sum();
                Dense.AssertClose(
                    values.Select(Sum),
                    FunctionOf(result.Cores, expansions[index].Fused, function),
                    100 * Allowed
                );
            }
        }
    }

    private static TensorTrain Argument(int[] modes, int rank)
    {
        TensorTrain train = Dense.RandomTrain(modes, rank, seed: modes.Length);
        return train * (0.99 / Dense.Entries(train).Max(Math.Abs));
    }

    /// <summary>A lone series is also finished, and then comes back on the plain sites.</summary>
    private static Expansion ExpansionOf(TensorTrain argument, double[][] series)
    {
        FusedSites fused = new(new SiteWeights(argument.ModeSizes), depth: 0);
        StepTable table = new(Basis.Chebyshev, [1, 1, 1], peak: 2);
        PatchSeries Of(double[] coefficients) => new([1, 0, 0, 1], default, coefficients, table.CutFor(Allowed));

        return new Expansion(
            fused,
            [fused.Pack(argument.Cores), PackedCores.Ones(fused.Sites)],
            table.Values,
            [.. series.Select(Of)]
        )
        {
            JoinCut = Allowed,
            Finish = series.Length == 1 ? new BondCut(0, Allowed) : null,
        };
    }

    private static TensorTrain FunctionOf(PackedCores packed, FusedSites fused, int function)
    {
        bool isPlain = packed.Ranks.Length == fused.Plain.Count + 1;
        int[] ranks = isPlain ? packed.Ranks : fused.PlainRanks(packed.Ranks);
        Core[] cores = new Core[fused.Plain.Count];
        int next = 0;
        for (int site = 0; site < cores.Length; site++)
        {
            int mode = fused.Plain.Modes[site];
            int length = ranks[site] * mode * ranks[site + 1];
            bool isStored = isPlain || fused.EndingAt(site) >= 0;
            double[] values = isStored
                ? packed.Values[next..(next + length)]
                : Core.Identity(ranks[site + 1], 1).Values;
            next += isStored ? length : 0;
            cores[site] = new Core(ranks[site + 1], mode, ranks[site], values)
                .Mirrored()
                .Scaled(1 / fused.Plain.Weights[site]);
        }

        cores[0] = new Core(1, cores[0].Mode, cores[0].RightRank, cores[0].Wide.Row(function).ToArray());
        return new TensorTrain(BalancedTrain.Of(cores), null);
    }
}
