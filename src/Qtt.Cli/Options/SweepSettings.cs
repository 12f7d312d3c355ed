using System.CommandLine;
using System.Globalization;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>
/// The parameter settings of a sweep: every combination of the --param values, for each row of --settings.
/// </summary>
internal sealed class SweepSettings(Command command)
{
    private const int MaxSettings = 1_000_000;

    private readonly Setting table = command.Take(
        new("settings", "FILE.csv"),
        "A row for each build, under a header of parameter names."
    );

    public static Setting Parameters { get; } = Setting.Param with { Form = "NAME=A:B:COUNT|V1,V2,..." };

    public List<IReadOnlyDictionary<string, double>> Read(Given given)
    {
        Dictionary<string, double[]> ranges = given.Named(Parameters, ValuesOf);
        string? path = given.Text(table);
        if (path is null && ranges.Count == 0)
        {
            throw new QttInputException($"a sweep needs --param NAME=A:B:COUNT or --settings FILE.csv");
        }

        List<Dictionary<string, double>> settings = path is null
            ?
            [
                [],
            ]
            : RowsOf(path);
        foreach ((string name, double[] values) in ranges)
        {
            settings = Combine(settings, name, values);
        }

        // Adding zero turns −0 into 0.
        return [.. settings.DistinctBy(setting => string.Join(' ', setting.Values.Select(value => value + 0)))];
    }

    /// <summary>Each setting with each value of one more parameter.</summary>
    private static List<Dictionary<string, double>> Combine(
        List<Dictionary<string, double>> settings,
        string name,
        double[] values
    )
    {
        if (settings[0].ContainsKey(name))
        {
            throw new QttInputException($"{name} is both in --settings and in --param");
        }

        if ((double)settings.Count * values.Length > MaxSettings)
        {
            throw TooMany();
        }

        List<Dictionary<string, double>> combined = [];
        foreach (Dictionary<string, double> setting in settings)
        {
            combined.AddRange(values.Select(value => new Dictionary<string, double>(setting) { [name] = value }));
        }

        return combined;
    }

    /// <summary>A:B:COUNT with both ends, or a list.</summary>
    private static double[]? ValuesOf(string text)
    {
        if (text.Split(':') is [var from, var to, var steps])
        {
            return EvenlySpaced(from, to, steps);
        }

        double?[] values = [.. text.Split(',').Select(TextValues.Number)];
        return values.Contains(null) ? null : [.. values.OfType<double>()];
    }

    private static double[]? EvenlySpaced(string from, string to, string steps)
    {
        if (TextValues.Number(from) is not double first || TextValues.Number(to) is not double last)
        {
            return null;
        }

        int fewest = first == last ? 1 : 2;
        if (TextValues.Count(steps) is not int count || count < fewest || count > MaxSettings)
        {
            return null;
        }

        return [.. Enumerable.Range(0, count).Select(index => ValueAt(first, last, index, count - 1))];
    }

    /// <summary>The steps are rounded to 15 digits, so that 0:1:11 has 0.3 and a rerun the same names.</summary>
    private static double ValueAt(double first, double last, int index, int lastIndex)
    {
        if (index == 0)
        {
            return first;
        }

        if (index == lastIndex)
        {
            return last;
        }

        double value = ((first * (lastIndex - index)) + (last * index)) / lastIndex;
        return Rounded(value, Math.Max(Math.Abs(first), Math.Abs(last)));
    }

    /// <summary>To the fifteenth digit of the larger end.</summary>
    private static double Rounded(double value, double size)
    {
        if (value == 0)
        {
            return 0;
        }

        int leadingZeros = (int)(Math.Floor(Math.Log10(size)) - Math.Floor(Math.Log10(Math.Abs(value))));
        int digits = 15 - leadingZeros;
        if (digits <= 0)
        {
            return 0;
        }

        return TextValues.Number(value.ToString($"G{digits}", CultureInfo.InvariantCulture)) ?? value;
    }

    private static List<Dictionary<string, double>> RowsOf(string path)
    {
        using NumberTable file = NumberTable.Open(path);
        if (file.Header.Count == 0 || file.Header.Distinct().Count() < file.Header.Count)
        {
            throw new InvalidDataException($"{path}: it needs a header that names each column's parameter once");
        }

        List<Dictionary<string, double>> settings = [];
        foreach (double[] row in file.Rows())
        {
            if (settings.Count == MaxSettings)
            {
                throw TooMany();
            }

            settings.Add(file.Header.Zip(row).ToDictionary());
        }

        return settings;
    }

    private static QttInputException TooMany() => new($"a sweep may have at most {MaxSettings} builds");
}
