using System.CommandLine;
using Qtt.Cli;
using Qtt.Cli.Commands;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>Lowers a train's ranks, and may rearrange its digits.</summary>
internal sealed class RoundCommand : DerivingCommand
{
    private readonly MethodSettings settings;
    private readonly Flag reorder;

    public RoundCommand(Terminal terminal)
        : base("round", "", terminal)
    {
        settings = new MethodSettings(this);
        reorder = new Flag(this, "--reorder", "ORDER", "");
    }

    protected override Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        BuildOptions given = settings.Read(parsed);
        using DeviceLease lease = Terminal.Resources.Open(settings.DeviceName(parsed));
        RoundingOptions options = new()
        {
            Tolerance = given.Tolerance,
            MaxRank = given.MaxRank,
            Norm = given.Norm,
            Device = lease.Device,
        };
        Grid? layout = reorder.Text(parsed) is { } order ? grid.Arranged(order) : null;
        CancellationToken cancellation = Terminal.Cancellation;
        if (stored.Entries.Complex is { } complex)
        {
            ComplexResult result = layout is null
                ? complex.Round(options, cancellation)
                : complex.Reorder(layout, options, cancellation);
            return Derived.Of(result.Train, result.RelativeError, stored.RelativeError, options);
        }

        RoundingResult real = layout is null
            ? stored.Train.Round(options, cancellation)
            : stored.Train.Reorder(layout, options, cancellation);
        return Derived.Of(real.Train, real.RelativeError, stored.RelativeError, options);
    }
}
