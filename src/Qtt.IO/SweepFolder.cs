using System.Globalization;
using System.IO.Hashing;
using System.Text;
using Qtt.Formulas;

namespace Qtt.IO;

/// <summary>A folder with a file for each setting of a formula's parameters. Several processes may fill it at once, and a rerun keeps what is still right.</summary>
public sealed class SweepFolder
{
    private const string SettingsNote = "qtt_settings";
    private const int LongestName = 120;

    private readonly string folder, shared;

    /// <summary>Creates the folder if need be. A file counts as built only if it has this formula, grid, inputs and options; the device does not matter.</summary>
    public SweepFolder(string folder, string formula, Grid? grid, IReadOnlyDictionary<string, TensorTrain> inputs, BuildOptions options)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(options);
        try
        {
            this.folder = Directory.CreateDirectory(folder).FullName;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new QttInputException($"cannot make the folder '{folder}': {(File.Exists(folder) ? "a file has that name" : failure.Message)}");
        }

        AtomicFile.RequireWritable(SummaryPath);
        IEnumerable<string> trains = inputs.OrderBy(input => input.Key, StringComparer.Ordinal).Select(input =>
            $"{input.Key}={input.Value.Grid} {new Contents(input.Value.Cores, false, new Dictionary<string, string>()).Sealed().Notes[Contents.Checksum]}");
        IEnumerable<string> pivots = options.Pivots.Select(Grid.Describe);
        shared = string.Join('|', new object?[]
        {
            formula, grid, string.Join(';', trains), options.Tolerance, options.Method, options.Basis, options.Coefficients, options.Multiscale, options.Rounding,
            options.Degree, options.MaxDegree, options.MaxRank, options.MaxMemory, options.Seed, options.Range?.Lower, options.Range?.Upper, string.Join(';', pivots),
        }.Select(part => Convert.ToString(part, CultureInfo.InvariantCulture)));
    }

    /// <summary>The table that <see cref="WriteSummary"/> writes.</summary>
    public string SummaryPath => Path.Join(folder, "summary.csv");

    /// <summary>The file for a setting, such as <c>a=0.5_b=2.h5</c>. A very long name is replaced by its hash.</summary>
    public string PathOf(IReadOnlyDictionary<string, double> parameters) =>
        Path.Join(folder, (NameOf(parameters) is { Length: <= LongestName } name ? name : $"{XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(NameOf(parameters))):x32}") + ".h5");

    /// <summary>The report of a setting's file; null if that is missing, damaged, or was built otherwise.</summary>
    public BuildReport? Find(IReadOnlyDictionary<string, double> parameters)
    {
        try
        {
            return File.Exists(PathOf(parameters)) && TrainFile.Read(PathOf(parameters)) is var stored && stored.Notes.GetValueOrDefault(SettingsNote) == SettingsOf(parameters) ? stored.Report : null;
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
        TrainFile.Write(PathOf(parameters), result.Train, false, result.Train.Grid, new(TrainFile.NotesOf(result.Report)) { [SettingsNote] = SettingsOf(parameters) });
    }

    /// <summary>Writes a row for each setting from the files that are there, whoever built them, and returns their reports.</summary>
    public IReadOnlyList<BuildReport?> WriteSummary(IReadOnlyList<IReadOnlyDictionary<string, double>> settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        string[] names = [.. settings.SelectMany(setting => setting.Keys).Distinct().Order(StringComparer.Ordinal)];
        BuildReport?[] reports = [.. settings.Select(Find)];
        string Row(int index) => string.Join(',', names.Select(name => Number(settings[index][name]))) + (reports[index] is { } report
            ? $",{Path.GetFileName(PathOf(settings[index]))},{Json.NameOf(report.StopReason)},{report.Method},{report.Degree},{report.MaxRank},{Number(report.Error.RelativeRms)},{Number(report.Seconds)}\n"
            : ",,missing,,,,,\n");

        // Another process may finish a file and its own summary meanwhile; ours must not then stay, with that file missing.
        for (int missing = -1; missing != (missing = reports.Count(report => report is null));)
        {
            string table = $"{string.Join(',', names)},file,status,method,degree,maxRank,relativeRms,seconds\n{string.Concat(Enumerable.Range(0, settings.Count).Select(Row))}";
            AtomicFile.Write(SummaryPath, stream => stream.Write(Encoding.UTF8.GetBytes(table)));
            reports = [.. reports.Select((report, index) => report ?? Find(settings[index]))];
        }

        return reports;
    }

    private static string Number(double value) => (value + 0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>Only names that a formula could use are let into a path or a table.</summary>
    private static string NameOf(IReadOnlyDictionary<string, double> parameters) =>
        parameters.Count == 0 || parameters.Keys.Any(name => !Lexer.IsName(name))
            ? throw new QttInputException($"a sweep needs parameters whose names start with a letter and go on with letters, digits and _")
            : string.Join('_', parameters.OrderBy(parameter => parameter.Key, StringComparer.Ordinal).Select(parameter => $"{parameter.Key}={Number(parameter.Value)}"));

    private string SettingsOf(IReadOnlyDictionary<string, double> parameters) => $"{XxHash128.HashToUInt128(Encoding.UTF8.GetBytes($"{shared}|{NameOf(parameters)}")):x32}";
}
