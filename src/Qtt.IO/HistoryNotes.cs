using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Qtt.Formulas;

namespace Qtt.IO;

/// <summary>A history as the notes of a file, which docs/files.md describes.</summary>
internal static class HistoryNotes
{
    private const string Warning = "qtt_warning";
    private const string Formula = "qtt_formula";
    private const string Report = "qtt_report";
    private const string RmsError = "qtt_error";
    private const string Accuracy = "qtt_accuracy";
    private const string Origins = "qtt_origin";

    // An origin is the two ends of a domain and a convention.
    private const int WordsOfOrigin = 3;

    /// <summary>The warning and the RMS error have notes of their own too, for readers that know no others.</summary>
    public static Dictionary<string, string> Of(AnyTrain train)
    {
        History history = train.Reviewed(CancellationToken.None);
        BuildReport? report = history.Report;
        KnownError? error = history.Error is null ? null : train.SharpError(CancellationToken.None);
        AccuracyJson? accuracy = error is null ? null : AccuracyJson.Of(error, train.History.BesideReport);
        (string Name, string? Text)[] notes =
        [
            (
                Report,
                report is null ? null : Json.Text(ReportJson.Of(report, Flags.Words), FileJson.Default.ReportJson)
            ),
            (Formula, report?.Formula),
            (Warning, history.BesideReport.Warning),
            (RmsError, report is null ? Text(error?.Size.Rms) : null),
            (Accuracy, accuracy is null ? null : Json.Text(accuracy, FileJson.Default.AccuracyJson)),
            (
                Origins,
                history.Origins.Count == 0
                    ? null
                    : string.Join(',', history.Origins.OrderBy(origin => origin.Key).Select(Text))
            ),
        ];
        return notes.Where(note => note.Text is not null).ToDictionary(note => note.Name, note => note.Text!);
    }

    /// <summary>The history of some cores.</summary>
    public static History Read(IReadOnlyDictionary<string, string> notes, AnyTrain cores)
    {
        T? Parsed<T>(string name, JsonTypeInfo<T> type) =>
            notes.TryGetValue(name, out string? text) ? JsonSerializer.Deserialize(text, type)! : default;

        AccuracyJson? accuracy = Parsed(Accuracy, FileJson.Default.AccuracyJson);
        BuildReport? report = Parsed(Report, FileJson.Default.ReportJson)?.ToReport();
        string[] origins = notes.GetValueOrDefault(Origins, "").Split(',', StringSplitOptions.RemoveEmptyEntries);
        string? failures = accuracy is null ? notes.GetValueOrDefault(Warning) : accuracy.Failures;
        History history = Marked(History.None, failures, accuracy?.Cure is { } cure ? Flags.Read(cure) : null) with
        {
            Origins = origins.Select(OriginOf).ToDictionary(),
            Error = accuracy?.ToError() ?? ErrorWithoutAccuracy(report, notes.GetValueOrDefault(RmsError), cores),
        };
        return report is null ? history : history.Reported(report);
    }

    /// <summary>With the doubts of a warning, as a file or a caller gives it.</summary>
    public static History Marked(History history, string? warning, Phrase? cure = null) =>
        history.With([
            .. (warning?.Split(History.Joint) ?? []).Select(cause =>
                Doubt.Plain(DoubtKind.Stored, cause) with
                {
                    Cure = cure,
                }
            ),
        ]);

    /// <summary>All that is known of cores that come with a build's report alone.</summary>
    public static KnownError ErrorOfReport(BuildReport report, AnyTrain cores)
    {
        // The report of a composition leaves out its inputs' errors.
        string? formula = FormulaText.Closed(report.Formula, report.Parameters, null, report.ComplexParameters);
        KnownError error = cores.ErrorOfBuild(report, formula);
        return formula is null && report.Formula is not null ? error with { Kind = ErrorKind.Estimate } : error;
    }

    /// <summary>
    /// Of a file that has a report or an RMS error at most. The tolerance is taken to have allowed it.
    /// </summary>
    private static KnownError? ErrorWithoutAccuracy(BuildReport? report, string? rms, AnyTrain cores)
    {
        if (report is not null)
        {
            return ErrorOfReport(report, cores);
        }

        if (rms is null || NumberOf(rms) is not (>= 0 and double size))
        {
            return null;
        }

        KnownError error = new KnownError(cores.ErrorOfRms(new(size)).Size, ErrorKind.Estimate, Blame.None(0)).At(
            cores.KnownRms
        );
        return error.Within(error.Blame.Relative);
    }

    /// <summary>An error that no double holds is left out.</summary>
    private static string? Text(WideNumber? error) =>
        error is { } size && (size.Sign == 0 || double.IsNormal(size.ToDouble())) ? size.ToExactText() : null;

    private static string Text(KeyValuePair<int, Origin> ofAxis)
    {
        static string Words(Origin origin) =>
            FormattableString.Invariant($"{origin.Lower:R} {origin.Upper:R} {Json.NameOf(origin.Convention)}");

        return string.Join(' ', [$"{ofAxis.Key}", .. ofAxis.Value.Chain.Select(Words)]);
    }

    private static double NumberOf(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static (int Axis, Origin Origin) OriginOf(string text)
    {
        static Origin Single(string[] words) =>
            new(NumberOf(words[0]), NumberOf(words[1]), Json.Member<FourierConvention>(words[2])!.Value, null);

        string[] words = text.Split(' ');
        Origin[] chain = [.. words.Skip(1).Chunk(WordsOfOrigin).Select(Single)];
        return ((int)NumberOf(words[0]), chain[0] with { Before = Origin.Of(chain.Skip(1)) });
    }
}
