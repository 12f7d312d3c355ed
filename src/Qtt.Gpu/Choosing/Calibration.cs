using System.Text.Json.Serialization;
using Qtt.Devices;
using Qtt.Diagnostics;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>How a card compared with this machine's CPU. Its times include the host's part.</summary>
/// <param name="StartSeconds">That of <see cref="StartCost"/>.</param>
/// <param name="Wave">The number of recursions that were timed together, which about fill the card.</param>
/// <param name="WaveSeconds">The card's time for them all.</param>
/// <param name="RecursionSeconds">One CPU thread's time for one of them.</param>
/// <param name="Rank">The last rank tried: the first at which the card won, if it did.</param>
/// <param name="CardBondSeconds">The card's time for one bond of that rank.</param>
/// <param name="CpuBondSeconds">The whole CPU's time for it.</param>
internal sealed record Calibration(
    double StartSeconds,
    int Wave,
    double WaveSeconds,
    double RecursionSeconds,
    int Rank,
    double CardBondSeconds,
    double CpuBondSeconds
) : IFigures
{
    // A card must be so much faster, since real work differs from what was timed.
    private const double Margin = 1.5;

    private const int LowestRank = 256;
    private const int HighestRank = 1024;

    // A card so much slower at one rank will not win at twice that.
    private const double Hopeless = 4;

    // A build that reaches a high rank is taken to round so many such bonds.
    private const int BondsOfBuild = 50;

    // No card is started in less. Before a calibration, a visit is taken to cost one thread so long.
    private const double LeastSeconds = 1;
    private const double UsualSecondsOfVisit = 1.5e-6;

    private const int RecursionsOnCpu = 16;

    /// <summary>The least rank from which a build gains by moving; null if none was found.</summary>
    public int? LeastRank
    {
        get
        {
            double saved = BondsOfBuild * (CpuBondSeconds - CardBondSeconds);
            bool wins = CpuBondSeconds >= Margin * CardBondSeconds;
            return wins ? (int)(Rank * Math.Max(1, Math.Cbrt(StartSeconds / saved))) : null;
        }
    }

    /// <summary>The card's speed on a full wave of recursions, in CPU threads.</summary>
    public double ThreadsMatched => Wave * RecursionSeconds / WaveSeconds;

    [JsonIgnore]
    public bool IsPlausible =>
        IFigures.ArePositive(Wave, WaveSeconds, RecursionSeconds, Rank, CardBondSeconds, CpuBondSeconds, StartSeconds);

    public static bool IsWorthAsking(Demand demand) =>
        demand switch
        {
            RankDemand bond => bond.Rank >= LowestRank,
            RecursionDemand work => (work.CpuSeconds ?? work.Visits * UsualSecondsOfVisit) / work.Threads
                >= LeastSeconds,
            _ => false,
        };

    /// <summary>Takes a few seconds on a good card.</summary>
    public static Calibration Measure(IlgpuDevice card, StartCost start)
    {
        int wave = GroupSize.NarrowJobsTogether * card.Multiprocessors;
        double onCard = Best(card, device => TimedWork.Recursions(device, wave, threads: 1));
        double onCpu = Best(Device.Cpu, device => TimedWork.Recursions(device, RecursionsOnCpu, threads: 1));
        double ofOne = onCpu / RecursionsOnCpu;
        for (int rank = LowestRank; ; rank *= 2)
        {
            double bondOnCard = Best(card, device => TimedWork.Bond(device, rank));
            double bondOnCpu = Best(Device.Cpu, device => TimedWork.Bond(device, rank));
            if (bondOnCpu >= Margin * bondOnCard || bondOnCard > Hopeless * bondOnCpu || rank == HighestRank)
            {
                return new Calibration(start.Seconds, wave, onCard, ofOne, rank, bondOnCard, bondOnCpu);
            }
        }
    }

    public bool Favours(Demand demand) =>
        demand switch
        {
            RankDemand bond => bond.Rank >= LeastRank,
            RecursionDemand work => Favours(work),
            _ => false,
        };

    /// <summary>
    /// Of two runs at least. The host's code is optimized only after it has run for a while, and a card's clock rises.
    /// </summary>
    private static double Best(Device device, Action<Device> work)
    {
        const double Patience = 0.5;
        double best = double.PositiveInfinity;
        double spent = 0;
        for (int runs = 0; runs < 2 || spent < Patience; runs++)
        {
            DeviceTime time = device.Time(() => work(device));
            best = Math.Min(best, time.Total.TotalSeconds);
            spent += time.Elapsed.TotalSeconds;
        }

        return best;
    }

    /// <summary>A card needs the time of its longest recursion, however few there are.</summary>
    private bool Favours(RecursionDemand work)
    {
        double oneThread = work.CpuSeconds ?? work.Visits * RecursionSeconds / TimedWork.Visits;
        double inWaves = Math.Max(work.LongestVisits / work.Visits, 1.0 / Wave);
        double onCard = oneThread * inWaves * WaveSeconds / RecursionSeconds;
        double withHost = StartSeconds + onCard + (work.HostSeconds / work.Threads);
        return oneThread / Math.Min(work.Threads, work.Count) >= Margin * withHost;
    }
}
