using Qtt.IO;

namespace Qtt.Cli.Output;

/// <summary>Several results of one command, and the numbered files that they get if a folder was named.</summary>
internal sealed class ResultFolder
{
    private readonly string? folder;
    private readonly string name;
    private readonly int count;

    /// <summary>Refuses a bad folder before the work starts.</summary>
    public ResultFolder(string? folder, string name, int count)
    {
        this.folder = folder;
        this.name = name;
        this.count = count;
        if (folder is null)
        {
            return;
        }

        if (File.Exists(folder) || TrainFile.HasExtension(folder, ".h5", ".hdf5", ".npz"))
        {
            throw new QttInputException(
                $"each {name} gets a file of its own, so -o needs a folder, and {folder} names a file"
            );
        }

        // A new folder is made once there are results, and needs the same of its parent as a file does.
        TrainFile.RequireWritable(
            Directory.Exists(folder) ? PathOf(1) : $"{Path.TrimEndingDirectorySeparator(folder)}.h5"
        );

        // Files of an earlier run would pass for this one's.
        if (count > 0 && File.Exists(PathOf(count + 1)))
        {
            throw new QttInputException(
                $"{PathOf(count + 1)} is from an earlier run with more results; remove it, or name another folder"
            );
        }
    }

    /// <summary>Null without a folder.</summary>
    public string[]? Files => folder is null ? null : [.. Enumerable.Range(1, count).Select(PathOf)];

    public void Write(BuildResult[] results)
    {
        if (folder is null)
        {
            return;
        }

        Directory.CreateDirectory(folder);
        foreach ((string path, BuildResult result) in Files!.Zip(results))
        {
            TrainFile.Write(path, result);
        }
    }

    /// <summary>A table with a row for each result, which begins with what tells it from the others.</summary>
    public string?[][] Rows(BuildResult[] results, Func<int, string> labelOf)
    {
        string?[] Row(BuildResult result, int index) =>
            [
                $"{name} {index + 1}",
                $"{labelOf(index)}: rank {result.Any.MaxRank}, relative error {result.Report.Error.RelativeRms:0.0e+0}",
            ];

        BuildReport report = BuildResult.Worst(results).Report;
        return
        [
            ["grid", results[0].Any.Grid?.ToString()],
            .. results.Select(Row),
            .. ReportView.Rows(report).Where(row => row[0] is "method" or "plan" or "time" or "converged"),
            ["written to", folder],
        ];
    }

    private string PathOf(int number) => Path.Combine(folder!, $"{name}-{number}.h5");
}
