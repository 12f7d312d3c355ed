using System.Text.Json;
using System.Text.Json.Serialization;

namespace Qtt.CardTrial;

/// <summary>The stages so far, as report.md and report.json. Both are whole after every change.</summary>
internal sealed class Report(string folder, bool isQuick)
{
    private static readonly JsonSerializerOptions Format = new(JsonSerializerOptions.Web)
    {
        WriteIndented = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    private readonly OrderedDictionary<Stage, (Outcome Outcome, double Seconds)> stages = [];

    public bool IsOk => Outcomes.All(outcome => outcome.Status is Status.Passed or Status.NotRun);

    public string Verdict
    {
        get
        {
            string[] failed = [.. NamesOf(Status.Failed), .. NamesOf(Status.TimedOut)];
            string passed = isQuick ? "The quick trial passed." : "The trial passed.";
            string others = IsOk ? passed : "The trial has not finished.";
            return failed.Length > 0 ? $"The trial FAILED, at: {string.Join(", ", failed)}." : others;
        }
    }

    private IEnumerable<Outcome> Outcomes => stages.Values.Select(entry => entry.Outcome);

    private Hardware? Hardware => Outcomes.Select(outcome => outcome.Hardware).OfType<Hardware>().FirstOrDefault();

    private Blas? Blas => Outcomes.Select(outcome => outcome.Blas).OfType<Blas>().FirstOrDefault();

    public static string Word(Status status) =>
        status switch
        {
            Status.Failed => "FAILED",
            Status.TimedOut => "TIMED OUT",
            Status.NotRun => "not run",
            _ => status.ToString().ToLowerInvariant(),
        };

    public static string Table(string[] header, IEnumerable<string[]> rows)
    {
        static string Cell(string text) => text.Replace("|", "\\|").Replace("*", "\\*").ReplaceLineEndings(" ");

        string[][] lines = [header, Array.ConvertAll(header, _ => "---"), .. rows];
        return string.Join('\n', lines.Select(cells => $"| {string.Join(" | ", cells.Select(Cell))} |"));
    }

    public string PathOf(string file) => Path.Join(folder, file);

    public void Note(Stage stage, Outcome outcome, double seconds)
    {
        stages[stage] = (outcome, seconds);
        Replace("report.json", Json());
        Replace("report.md", Markdown());
    }

    private IEnumerable<string> NamesOf(Status status) =>
        stages.Keys.Where(stage => stages[stage].Outcome.Status == status).Select(stage => stage.Name);

    private string Json()
    {
        var entries = stages.Select(entry => new
        {
            entry.Key.Name,
            entry.Value.Outcome.Status,
            entry.Value.Seconds,
            entry.Key.LimitSeconds,
            entry.Value.Outcome.Summary,
            entry.Value.Outcome.Details,
        });
        var whole = new
        {
            Ok = IsOk,
            Quick = isQuick,
            Hardware?.Card,
            Hardware?.Driver,
            CublasUsed = Blas is null ? (bool?)null : Blas.File is not null,
            Cublas = Blas?.File,
            CpuThreads = Environment.ProcessorCount,
            Stages = entries,
        };
        return JsonSerializer.Serialize(whole, Format);
    }

    private string Markdown()
    {
        string[] Row(Stage stage)
        {
            (Outcome outcome, double seconds) = stages[stage];
            return [stage.Name, Word(outcome.Status), $"{seconds:0.0} of {stage.LimitSeconds}", outcome.Summary];
        }

        const string Unknown = "not known";
        string none = Hardware is null ? Unknown : "none was found";
        string use = Blas?.File is { } file ? $"used: {file}" : "not used";
        string[][] machine =
        [
            ["card", Hardware?.Card ?? none],
            ["driver", Hardware?.Driver ?? Unknown],
            ["cuBLAS", Blas is null ? Unknown : use],
            .. (Blas?.Rejected ?? []).Select(reason => new[] { "cuBLAS passed over", reason }),
            ["CPU threads", $"{Environment.ProcessorCount}"],
        ];
        string?[] parts =
        [
            "# Trial of a CUDA card",
            Verdict,
            Table(["part", "found"], machine),
            Table(["stage", "result", "seconds", "finding"], stages.Keys.Select(Row)),
            .. stages.Select(entry =>
                entry.Value.Outcome.Section is { } text ? $"## {entry.Key.Name}\n\n{text}" : null
            ),
        ];
        return string.Join("\n\n", parts.OfType<string>());
    }

    private void Replace(string file, string text)
    {
        string draft = PathOf($".{file}");
        File.WriteAllText(draft, $"{text}\n");
        File.Move(draft, PathOf(file), overwrite: true);
    }
}
