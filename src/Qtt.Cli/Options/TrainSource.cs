using System.CommandLine;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>The file that a command reads, and the options for one that another program wrote.</summary>
internal sealed class TrainSource
{
    private readonly Argument<string> file;
    private readonly Option<bool> lowDigitFirst = new("--low-digit-first")
    {
        Description = "The foreign file has each variable's least significant digit first.",
    };
    private readonly GridSettings grid;
    private readonly Flag group;

    public TrainSource(Command command, string name = "FILE", string description = "A train: .h5, .npz or .mat.")
    {
        file = new(name) { Description = description };
        command.Add(file);
        grid = new GridSettings(command, forFile: true);
        group = new Flag(
            command,
            "--group",
            "NAME",
            "The HDF5 group or MATLAB variable, if the file holds several trains."
        );
        command.Add(lowDigitFirst);
    }

    /// <summary>Reads a file, and says on standard error what its user should know before trusting it.</summary>
    public static StoredTrain Read(string path, ReadOptions options, Terminal terminal) =>
        Announced(path, terminal.Resources.Read(path, options), terminal);

    /// <summary>Says the same of a file that has been read.</summary>
    public static StoredTrain Announced(string path, StoredTrain stored, Terminal terminal)
    {
        if (stored.DomainIsAssumed)
        {
            terminal.Say(
                $"{path} has no grid, so its domain is taken as -1:1; set it with --dims, --domain and --order"
            );
        }

        if (stored.Warning is { } warning)
        {
            terminal.Say($"{path} comes from {warning}");
        }

        return stored;
    }

    public string Path(ParseResult parsed) => parsed.GetRequiredValue(file);

    public ReadOptions Options(ParseResult parsed) =>
        grid.ForFile(parsed) with
        {
            Group = group.Text(parsed),
            LowDigitFirst = parsed.GetValue(lowDigitFirst),
        };

    public StoredTrain Read(ParseResult parsed, Terminal terminal) => Read(Path(parsed), Options(parsed), terminal);

    /// <summary>A train that has a grid.</summary>
    public (TensorTrain Train, Grid Grid) Function(ParseResult parsed, Terminal terminal)
    {
        StoredTrain stored = Read(parsed, terminal);
        return (stored.Train, GridOf(parsed, stored));
    }

    public Grid GridOf(ParseResult parsed, StoredTrain stored) =>
        stored.Entries.Grid
        ?? throw new UsageException($"{Path(parsed)} has no grid; give it one with --dims, --domain and --order");
}
