using System.Globalization;
using System.Text.Json;

namespace Qtt.IO;

/// <summary>A history as the notes of a file, which docs/files.md describes.</summary>
internal static class HistoryNotes
{
    public const string Warning = "qtt_warning";

    private const string Formula = "qtt_formula";
    private const string Report = "qtt_report";
    private const string RmsError = "qtt_error";
    private const string LargestError = "qtt_largest_error";
    private const string Origins = "qtt_origin";

    /// <summary>A report has the error, and may imply a doubt. Without one, they have notes of their own.</summary>
    public static Dictionary<string, string> Of(AnyTrain train)
    {
        History history = train.History;
        BuildReport? report = history.Report;
        (string Name, string? Text)[] notes =
        [
            (
                Report,
                report is null ? null : Json.Text(ReportJson.Of(report, Flags.Words), FileJson.Default.ReportJson)
            ),
            (Formula, report?.Formula),
            (Warning, history.BesideReport.Warning),
            (RmsError, report is null ? Text(train.RmsError) : null),
            (LargestError, report is null ? Text(history.Error?.Max) : null),
            (
                Origins,
                history.Origins.Count == 0
                    ? null
                    : string.Join(',', history.Origins.OrderBy(origin => origin.Key).Select(Text))
            ),
        ];
        return notes.Where(note => note.Text is not null).ToDictionary(note => note.Name, note => note.Text!);
    }

    public static History Read(IReadOnlyDictionary<string, string> notes)
    {
        double? Number(string name) => notes.TryGetValue(name, out string? text) ? NumberOf(text) : null;

        WideNumber? max = Number(LargestError) is double largest ? new(largest) : null;
        string[] origins = notes.GetValueOrDefault(Origins, "").Split(',', StringSplitOptions.RemoveEmptyEntries);
        History history = Marked(History.None, notes.GetValueOrDefault(Warning)) with
        {
            Origins = origins.Select(OriginOf).ToDictionary(),
            Error = Number(RmsError) is >= 0 and double rms ? KnownError.OfRms(new(rms), max) : null,
        };
        return notes.TryGetValue(Report, out string? report)
            ? history.Built(JsonSerializer.Deserialize(report, FileJson.Default.ReportJson)!.ToReport())
            : history;
    }

    /// <summary>With the doubts of a warning, as a file or a caller gives it.</summary>
    public static History Marked(History history, string? warning) =>
        history.With([
            .. (warning?.Split(History.Joint) ?? []).Select(cause => new Doubt(
                DoubtKind.Stored,
                cause,
                Phrase.Plain(cause)
            )),
        ]);

    /// <summary>An error that no double holds is left out.</summary>
    private static string? Text(WideNumber? error) =>
        error is { } size && (size.Sign == 0 || double.IsNormal(size.ToDouble())) ? size.ToExactText() : null;

    private static string Text(KeyValuePair<int, Origin> origin) =>
        FormattableString.Invariant(
            $"{origin.Key} {origin.Value.Lower:R} {origin.Value.Upper:R} {Json.NameOf(origin.Value.Convention)}"
        );

    private static double NumberOf(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static (int Axis, Origin Origin) OriginOf(string text)
    {
        string[] words = text.Split(' ');
        FourierConvention convention = Json.Member<FourierConvention>(words[3])!.Value;
        return ((int)NumberOf(words[0]), new Origin(NumberOf(words[1]), NumberOf(words[2]), convention));
    }
}
