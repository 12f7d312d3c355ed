using Qtt.Cli.Output;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Cli.Conversions;

/// <summary>The train that convert is to write, and what goes with it.</summary>
internal sealed record Conversion(AnyTrain Train)
{
    /// <summary>If the train is an operator's entries.</summary>
    public Grid? GridOfOperator { get; init; }

    /// <summary>Whether the output is to have the low digit first.</summary>
    public bool LowDigitFirst { get; init; }

    public BuildReport? Report { get; init; }

    /// <summary>What is known of its error, for a file that has no report.</summary>
    public double? RmsError { get; init; }

    /// <summary>Every reason for doubt, for a file that has no report.</summary>
    public string? Warning { get; init; }

    /// <summary>The warning to store beside the report, which may give a reason of its own.</summary>
    public string? Mark { get; init; }

    /// <summary>For a spectrum, the note of where it came from.</summary>
    public string? Origin { get; init; }

    /// <summary>What a rounding has lost.</summary>
    public Figure[] Figures { get; init; } = [];

    /// <summary>The line for standard error, if a rounding missed what was asked of it.</summary>
    public string? Message { get; init; }

    public bool Converged { get; init; } = true;

    public void Write(string path, bool asITensor)
    {
        if (DenseFile.IsDense(path))
        {
            DenseFile.WriteAny(path, Train);
        }
        else if (LowDigitFirst)
        {
            TrainFile.WriteLowDigitFirst(path, Train, Warning, asITensor);
        }
        else
        {
            TrainFile.Write(path, Train, GridOfOperator is not null, GridOfOperator ?? Train.Grid, Notes(), asITensor);
        }
    }

    private Dictionary<string, string> Notes()
    {
        if (GridOfOperator is not null)
        {
            return TrainFile.NotesOf(null, Warning);
        }

        Dictionary<string, string> notes = Report is null
            ? TrainFile.DerivedNotes(Mark, RmsError)
            : TrainFile.NotesOf(Report, Mark);
        if (Origin is not null)
        {
            notes[Origins.Note] = Origin;
        }

        return notes;
    }
}
