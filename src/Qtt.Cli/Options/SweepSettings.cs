using System.CommandLine;
using System.Globalization;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>The parameter settings of a sweep: every combination of the --param values, for each row of --settings.</summary>
internal sealed class SweepSettings(Command command, Assignments parameters)
{
    private const int MaxSettings = 1_000_000;

    private readonly Setting table = new(command, "--settings", "FILE.csv", "A row for each build, under a header of parameter names.");

    public List<IReadOnlyDictionary<string, double>> Read(ParseResult parsed)
    {
        Dictionary<string, double[]> ranges = parameters.Read(parsed, ValuesOf);
        List<Dictionary<string, double>> settings = table.Text(parsed) is { } path ? RowsOf(path) : ranges.Count > 0 ? [[]] : throw new UsageException("a sweep needs --param NAME=A:B:COUNT or --settings FILE.csv");
        foreach ((string name, double[] values) in ranges)
        {
            settings = settings[0].ContainsKey(name) ? throw new UsageException($"{name} is both in --settings and in --param")
                : (double)settings.Count * values.Length > MaxSettings ? throw new UsageException($"a sweep may have at most {MaxSettings} builds")
                : [.. settings.SelectMany(setting => values.Select(value => new Dictionary<string, double>(setting) { [name] = value }))];
        }

        return [.. settings.DistinctBy(setting => string.Join(' ', setting.Values.Select(value => value + 0)))];
    }

    /// <summary>A:B:COUNT with both ends, or a list. The steps are rounded to 15 digits, so that 0:1:11 has 0.3 and a rerun the same names.</summary>
    private static double[]? ValuesOf(string text)
    {
        if (text.Split(':') is [var from, var to, var steps])
        {
            return (Setting.ParseNumber(from), Setting.ParseNumber(to), Setting.ParseCount(steps)) is (double first, double last, >= 1 and <= MaxSettings and int count) && (count > 1 || first == last)
                ? [.. Enumerable.Range(0, count).Select(index => index == 0 ? first : index == count - 1 ? last : Rounded(((first * (count - 1 - index)) + (last * index)) / (count - 1), Math.Max(Math.Abs(first), Math.Abs(last))))]
                : null;
        }

        double?[] values = [.. text.Split(',').Select(Setting.ParseNumber)];
        return values.Contains(null) ? null : [.. values.OfType<double>()];
    }

    /// <summary>To the fifteenth digit of the larger end.</summary>
    private static double Rounded(double value, double size) =>
        value != 0 && 15 - (int)(Math.Floor(Math.Log10(size)) - Math.Floor(Math.Log10(Math.Abs(value)))) is > 0 and var digits
            ? Setting.ParseNumber(value.ToString($"G{digits}", CultureInfo.InvariantCulture)) ?? value
            : 0;

    private static List<Dictionary<string, double>> RowsOf(string path)
    {
        using NumberTable rows = NumberTable.Open(path);
        return rows.Header.Count == 0 || rows.Header.Distinct().Count() < rows.Header.Count
            ? throw new InvalidDataException($"{path}: it needs a header that names each column's parameter once")
            : [.. rows.Rows().Select((row, index) => index < MaxSettings ? rows.Header.Zip(row).ToDictionary() : throw new UsageException($"a sweep may have at most {MaxSettings} builds"))];
    }
}
