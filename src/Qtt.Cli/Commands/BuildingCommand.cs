using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

/// <summary>A command that makes one train, reports on it, and may write it.</summary>
internal abstract class BuildingCommand : ToolCommand
{
    protected BuildingCommand(string name, string description, Terminal terminal)
        : base(name, description, terminal)
    {
        Output = this.TakeOutput("Where to write the train: .h5 or .npz.");
    }

    protected Setting Output { get; }

    /// <summary>Refuses a bad output path before the work starts.</summary>
    protected ExitStatus BuildAndDeliver(Given given, Func<ProgressBar, BuildResult> build)
    {
        string? path = given.Text(Output);
        if (path is not null)
        {
            TrainFile.RequireWritable(path);
        }

        BuildResult result = WithProgress(build);
        if (path is not null)
        {
            TrainFile.Write(path, result);
        }

        AnyTrain train = result.Any;
        void PrintTable() =>
            Terminal.Table([
                ["grid", train.Grid?.ToString()],
                ["train", ReportView.Shape(train)],
                .. ReportView.Rows(result.Report),
                TotalErrorRow(train.TotalError(Terminal.Cancellation), result.Report),
                WarningRow(InheritedWarning(train)),
                ["written to", path],
            ]);

        Print(given, () => JsonOf(result), PrintTable);
        return Verdict(result.Outcome);
    }

    protected T WithProgress<T>(Func<ProgressBar, T> work)
    {
        using ProgressBar bar = new(Terminal, DeviceScope.Current);
        return work(bar);
    }

    protected BuildJson JsonOf(BuildResult result) =>
        new(result.Report)
        {
            TotalError = TotalErrorJson.Of(result.Any.TotalError(Terminal.Cancellation)),
            Complex = result.Any.IsComplex,
            InheritedWarning = InheritedWarning(result.Any),
        };

    private string? InheritedWarning(AnyTrain train) => train.Reviewed(Terminal.Cancellation).BesideReport.Warning;
}
