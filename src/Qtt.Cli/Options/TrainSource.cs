using System.CommandLine;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>The file that a command reads, and the flags for one that another program wrote.</summary>
internal sealed class TrainSource
{
    private readonly Setting file;

    public TrainSource(Command command, string name = "FILE", string description = "A train: .h5, .npz or .mat.")
    {
        file = command.TakeArgument(name, description);
        command.TakeGrid(forFile: true);
        command.Take(Setting.Group, "The HDF5 group or MATLAB variable, if the file holds several trains.");
        command.Take(Setting.LowDigitFirst, "The foreign file has each variable's least significant digit first.");
    }

    /// <summary>Says on standard error what the file's user should know before trusting it.</summary>
    public static StoredTrain Announced(StoredTrain stored, Terminal terminal)
    {
        foreach (Phrase caution in stored.Cautions)
        {
            terminal.Say(caution);
        }

        terminal.Told.AddRange(stored.Reviewed.Doubts);
        return stored;
    }

    public string Path(Given given) => given.RequiredText(file);

    public StoredTrain Read(Given given, Terminal terminal) =>
        Announced(TrainFile.Read(Path(given), given.ForFile()), terminal);

    /// <summary>The refusal of a complex one names its file.</summary>
    public AnyTrain RealTrain(Given given, Terminal terminal) => Read(given, terminal).Train.Any;

    public AnyTrain Train(Given given, Terminal terminal) => Read(given, terminal).Any;
}
