using Qtt.Cli.Output;

namespace Qtt.Cli.Benchmarks;

/// <summary>One case on a card, by the same route on one CPU thread, and by the CPU's fastest route on all.</summary>
internal sealed record CardComparison(string Name, string Device, Lap Card, Lap OneThread, Lap BestCpu)
{
    public static readonly string[] Header =
    [
        "work",
        "device",
        "rank, CPU / card",
        "card",
        "host",
        "wall clock",
        "one CPU thread",
        "best CPU",
        "its route",
        "best CPU / (card + host)",
        "best CPU / wall clock",
    ];

    public bool Converged => OneThread.Result.Converged && Card.Result.Converged;

    /// <summary>The card's route warms up on a small case of the same kind.</summary>
    public static CardComparison Run(
        CardCase work,
        CardCase small,
        Device card,
        int repeats,
        CancellationToken cancellation
    )
    {
        Place oneThread = new(Qtt.Device.Cpu, Threads: 1, cancellation);
        Place allThreads = oneThread with { Threads = Environment.ProcessorCount };
        Place withCard = allThreads with { Device = card };

        Lap.Warm(small.OnCard, withCard);
        Lap onCard = Lap.Median(work.OnCard, withCard, repeats);
        Lap.Warm(small.OnCard, oneThread);
        Lap alone = Lap.Median(work.OnCard, oneThread, repeats);
        Lap best = Lap.Fastest(alone, work.OnCpu, allThreads, repeats, onCard.Result);
        return new CardComparison(work.Name, card.Name, onCard, alone, best);
    }

    public string[] Cells() =>
        [
            Name,
            Device,
            $"{OneThread.Result.Rank} / {Card.Result.Rank}{(Converged ? "" : " (not converged)")}",
            ReportView.Time(Card.CardSeconds),
            ReportView.Time(Card.HostSeconds),
            ReportView.Time(Card.WallSeconds),
            ReportView.Time(OneThread.Seconds),
            ReportView.Time(BestCpu.Seconds),
            BestCpu.Route.Name,
            $"{BestCpu.Seconds / Card.Seconds:0.0##}x",
            $"{BestCpu.Seconds / Card.WallSeconds:0.0##}x",
        ];

    public CardRowJson ToJson() =>
        new(
            Name,
            Device,
            OneThread.Seconds,
            BestCpu.Seconds,
            BestCpu.Route.Name,
            Card.CardSeconds,
            Card.HostSeconds,
            Card.WallSeconds,
            OneThread.Result.Rank,
            Card.Result.Rank,
            Converged
        );
}
