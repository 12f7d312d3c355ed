using System.Text.Json;
using Qtt.Cli.Output;
using Qtt.Devices;

namespace Qtt.Cli.Benchmarks;

/// <summary>One case on a card and on one CPU thread. No time includes the error check.</summary>
internal sealed record CardComparison(string Name, string Device, CardComparison.Side Cpu, CardComparison.Side Card)
{
    public static readonly string[] Header =
    [
        "work",
        "device",
        "rank, CPU / card",
        "one CPU thread",
        "card",
        "host",
        "card's speed",
        "with host",
    ];

    // Long enough for the runtime to have optimized what the host does.
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1);

    private double CpuSeconds => Cpu.HostSeconds;

    /// <summary>The card warms up on a small case of the same kind.</summary>
    public static CardComparison Run(
        CardCase work,
        CardCase small,
        Device card,
        int repeats,
        CancellationToken cancellation
    )
    {
        Side Median(Device device) =>
            Enumerable
                .Range(0, repeats)
                .Select(_ => Time(work, device, cancellation))
                .OrderBy(side => side.CardSeconds + side.HostSeconds)
                .ElementAt(repeats / 2);

        Warm(work, Qtt.Device.Cpu, cancellation);
        Side onCpu = Median(Qtt.Device.Cpu);
        Warm(small, card, cancellation);
        return new CardComparison(work.Name, card.Name, onCpu, Median(card));
    }

    public string[] Cells() =>
        [
            Name,
            Device,
            $"{Cpu.Result.Rank} / {Card.Result.Rank}{(Converged ? "" : " (not converged)")}",
            ReportView.Time(CpuSeconds),
            ReportView.Time(Card.CardSeconds),
            ReportView.Time(Card.HostSeconds),
            $"{CpuSeconds / Card.CardSeconds:0.0#}x",
            $"{CpuSeconds / (Card.CardSeconds + Card.HostSeconds):0.0#}x",
        ];

    public bool Converged => Cpu.Result.Converged && Card.Result.Converged;

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("name", Name);
        json.WriteString("device", Device);
        json.WriteNumber("cpuSeconds", CpuSeconds);
        json.WriteNumber("cardSeconds", Card.CardSeconds);
        json.WriteNumber("hostSeconds", Card.HostSeconds);
        json.WriteNumber("cpuRank", Cpu.Result.Rank);
        json.WriteNumber("cardRank", Card.Result.Rank);
        json.WriteBoolean("converged", Converged);
    }

    private static void Warm(CardCase work, Device device, CancellationToken cancellation)
    {
        for (TimeSpan spent = TimeSpan.Zero; spent < WarmUp; )
        {
            spent += device.Time(() => work.Run(device, cancellation)).Elapsed;
        }
    }

    private static Side Time(CardCase work, Device device, CancellationToken cancellation)
    {
        CaseResult result = default;
        DeviceTime time = device.Time(() => result = work.Run(device, cancellation));
        return new Side(result, time.OnCard.TotalSeconds, time.OnHost.TotalSeconds - result.CheckSeconds);
    }

    internal readonly record struct Side(CaseResult Result, double CardSeconds, double HostSeconds);
}
