using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class SliceCommand : DerivingCommand
{
    private readonly Assignments fix;

    public SliceCommand(Terminal terminal)
        : base("slice", "Fix some variables, each at its nearest grid point.", terminal)
    {
        fix = new Assignments(this, "--fix", "I=VALUE", "A variable, counted from 1, and its value. May be repeated.");
    }

    protected override Derived Derive(ParseResult parsed, StoredTrain stored, Grid grid)
    {
        Dictionary<int, double> coordinates = fix.Coordinates(parsed, grid);
        if (coordinates.Count == 0)
        {
            throw new UsageException("--fix I=VALUE is needed");
        }

        // The slice may be just where the source is worst.
        return new Derived(Like(stored, stored.Entries.Parts.Slice(coordinates)), stored.Error?.Max, []);
    }
}
