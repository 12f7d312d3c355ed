using System.Globalization;
using System.IO.Hashing;
using System.Text;
using Qtt.Formulas;

namespace Qtt.IO;

/// <summary>
/// A folder with a file for each setting of a formula's parameters. Several processes may fill it at once, and a rerun
/// keeps what is still right.
/// </summary>
public sealed class SweepFolder
{
    private const string SettingsNote = "qtt_settings";
    private const int LongestName = 120;

    private readonly string folder;
    private readonly string shared;
    private readonly double? tolerance;

    /// <summary>
    /// Creates the folder if need be. A file counts as built only if it has this formula, grid, inputs and options; the
    /// device does not matter.
    /// </summary>
    public SweepFolder(
        string folder,
        string formula,
        Grid? grid,
        IReadOnlyDictionary<string, TensorTrain> inputs,
        BuildOptions options
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(options);
        try
        {
            this.folder = Directory.CreateDirectory(folder).FullName;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = File.Exists(folder) ? "a file has that name" : failure.Message;
            throw new QttInputException($"cannot make the folder '{folder}': {reason}");
        }

        AtomicFile.RequireWritable(SummaryPath);
        tolerance = options.GivenTolerance;
        shared = Describe(formula, grid, inputs, options);
    }

    /// <summary>
    /// The inputs' <see cref="StoredTrain.Warning"/>, which marks every file. One with another mark is built again.
    /// </summary>
    public string? Warning { get; init; }

    /// <summary>The table that <see cref="WriteSummary"/> writes.</summary>
    public string SummaryPath => Path.Join(folder, "summary.csv");

    /// <summary>
    /// The file for a setting, such as <c>a=0.5_b=2.h5</c>. A very long name is replaced by its hash.
    /// </summary>
    public string PathOf(IReadOnlyDictionary<string, double> parameters)
    {
        string name = NameOf(parameters);
        string stem = name.Length <= LongestName ? name : Hash(name);
        return Path.Join(folder, $"{stem}.h5");
    }

    /// <summary>The report of a setting's file; null if that is missing, damaged, or was built otherwise.</summary>
    public BuildReport? Find(IReadOnlyDictionary<string, double> parameters) => Built(parameters)?.Report;

    /// <summary>A setting's file, on the same conditions.</summary>
    internal StoredTrain? Built(IReadOnlyDictionary<string, double> parameters)
    {
        string path = PathOf(parameters);
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            StoredTrain stored = TrainFile.Read(path);
            bool hasSettings = stored.Notes.GetValueOrDefault(SettingsNote) == SettingsOf(parameters);
            bool hasMark = stored.Cores.History.BesideReport.Warning == Warning;

            // Without a tolerance, a build may have chosen a looser one than the default.
            bool isLooser = stored.Report?.Tolerance > tolerance;
            return hasSettings && hasMark && !isLooser ? stored : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>Writes a setting's result, atomically.</summary>
    public void Write(IReadOnlyDictionary<string, double> parameters, BuildResult result)
    {
        ArgumentNullException.ThrowIfNull(result);

        // Find must see the folder's own mark, whatever the result has inherited.
        History own = result.Any.History;
        History marked = HistoryNotes.Marked(own.Without(own.Doubts), Warning, own.BesideReport.Cure);
        Dictionary<string, string> settings = new() { [SettingsNote] = SettingsOf(parameters) };
        TrainFile.WriteAny(PathOf(parameters), result.Any.With(marked.Reported(result.Report)), otherNotes: settings);
    }

    /// <summary>
    /// Writes a row for each setting from the files that are there, whoever built them, and returns their reports.
    /// </summary>
    public IReadOnlyList<BuildReport?> WriteSummary(IReadOnlyList<IReadOnlyDictionary<string, double>> settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        string[] names = [.. settings.SelectMany(setting => setting.Keys).Distinct().Order(StringComparer.Ordinal)];
        Entry?[] entries = [.. settings.Select(EntryOf)];

        // Another process may finish a file and its own summary meanwhile; ours must not then stay, with that file
        // missing.
        int missing;
        do
        {
            missing = entries.Count(entry => entry is null);
            string header =
                $"{string.Join(',', names)},file,status,method,degree,maxRank,relativeRms,seconds,pointwise,totalError,inDoubt\n";
            IEnumerable<string> rows = settings.Zip(entries, (setting, entry) => RowOf(names, setting, entry));
            byte[] table = Encoding.UTF8.GetBytes(header + string.Concat(rows));
            AtomicFile.Write(SummaryPath, stream => stream.Write(table));
            entries = [.. entries.Select((entry, index) => entry ?? EntryOf(settings[index]))];
        } while (entries.Count(entry => entry is null) != missing);

        return Array.ConvertAll(entries, entry => entry?.Report);
    }

    /// <summary>Everything but the real parameters that decides what a file holds.</summary>
    private static string Describe(
        string formula,
        Grid? grid,
        IReadOnlyDictionary<string, TensorTrain> inputs,
        BuildOptions options
    )
    {
        IEnumerable<string> trains = inputs
            .OrderBy(input => input.Key, StringComparer.Ordinal)
            .Select(input => $"{input.Key}={input.Value.Grid} {ChecksumOf(input.Value)}");
        IEnumerable<string> pivots = options.Pivots.Select(Grid.Describe);

        // The default is left out, so that a folder whose files name no norm is still taken as done.
        object?[] norm = options.Norm == ErrorNorm.Auto ? [] : [options.Norm];
        IEnumerable<string> complexParameters = options
            .ComplexParameters.OrderBy(named => named.Key, StringComparer.Ordinal)
            .Select(named => $"{named.Key}={Number(named.Value.Real)},{Number(named.Value.Imaginary)}");
        object?[] parts =
        [
            formula,
            grid,
            string.Join(';', trains),
            options.Tolerance,
            options.Method,
            options.Basis,
            options.Coefficients,
            options.Multiscale,
            options.Rounding,
            options.Degree,
            options.MaxDegree,
            options.MaxRank,
            options.MaxMemory,
            options.Seed,
            options.Range?.Lower,
            options.Range?.Upper,
            string.Join(';', pivots),
            .. norm,
            .. complexParameters,
        ];
        return string.Join('|', parts.Select(part => Convert.ToString(part, CultureInfo.InvariantCulture)));
    }

    private static string ChecksumOf(TensorTrain train) => Contents.Bare(train.Cores).Sealed().Notes[Contents.Checksum];

    private static string Hash(string text) => $"{XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(text)):x32}";

    private static string Number(double value) => (value + 0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Only names that a formula could use are let into a path or a table.</summary>
    private static string NameOf(IReadOnlyDictionary<string, double> parameters)
    {
        if (parameters.Count == 0 || parameters.Keys.Any(name => !Lexer.IsName(name)))
        {
            throw new QttInputException(
                $"a sweep needs parameters whose names start with a letter and go on with letters, digits and _"
            );
        }

        IEnumerable<string> names = parameters.Keys.Order(StringComparer.Ordinal);
        return string.Join('_', names.Select(name => $"{name}={Number(parameters[name])}"));
    }

    private string SettingsOf(IReadOnlyDictionary<string, double> parameters) => Hash($"{shared}|{NameOf(parameters)}");

    private Entry? EntryOf(IReadOnlyDictionary<string, double> setting) =>
        Built(setting) is { Report: { } report } stored
            ? new(report, stored.Cores.TotalError(CancellationToken.None).RelativeRms, stored.Warning is not null)
            : null;

    private string RowOf(string[] names, IReadOnlyDictionary<string, double> setting, Entry? entry)
    {
        string values = string.Join(',', names.Select(name => Number(setting[name])));
        if (entry is not { Report: var report })
        {
            return $"{values},,missing,,,,,,,,\n";
        }

        string file = Path.GetFileName(PathOf(setting));
        string status = Json.NameOf(report.StopReason);
        string error = Number(report.Error.RelativeRms);
        string seconds = Number(report.Seconds);
        string pointwise = $"{report.Pointwise}".ToLowerInvariant();
        string whole = $"{Number(entry.TotalError)},{(entry.IsInDoubt ? "true" : "false")}";
        return $"{values},{file},{status},{report.Method},{report.Degree},{report.MaxRank},{error},{seconds},{pointwise},{whole}\n";
    }

    /// <summary>What a summary says of a file. The total error is the relative RMS one.</summary>
    private sealed record Entry(BuildReport Report, double TotalError, bool IsInDoubt);
}
