using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>
/// An option that is read as text, so that a bad value gets a message that names the option and its form.
/// </summary>
internal sealed partial class Flag : Option<string>
{
    public Flag(Command command, string name, string value, string description, params string[] aliases)
        : base(name, aliases)
    {
        HelpName = value;
        Description = description;
        command.Add(this);
    }

    public static double? ParseNumber(string text)
    {
        string ascii = text.Replace('−', '-');
        bool isNumber = double.TryParse(ascii, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    public static int? ParseCount(string text)
    {
        if (ParseNumber(text) is not double value)
        {
            return null;
        }

        return double.IsInteger(value) && Math.Abs(value) <= int.MaxValue ? (int)value : null;
    }

    public static int? ParseAxis(string text, Grid grid)
    {
        int? variable = ParseCount(text.TrimStart('x'));
        return variable >= 1 && variable <= grid.Dimensions ? variable - 1 : null;
    }

    /// <summary>The comma-separated items of an option's text, each of which must have the form.</summary>
    public static T[] ParseList<T>(string option, string text, Func<string, T?> parse, string form)
        where T : struct
    {
        T Parse(string item) =>
            parse(item) ?? throw new UsageException($"{option} needs {form} separated by commas, not '{item}'");

        return [.. text.Split(',').Select(Parse)];
    }

    public string? Text(ParseResult parsed) => parsed.GetValue(this);

    public string RequiredText(ParseResult parsed) => Text(parsed) ?? throw Missing();

    public UsageException Missing() => new($"{Name} {HelpName} is needed");

    public double? Number(ParseResult parsed) => One(parsed, ParseNumber, "a number");

    public int? Count(ParseResult parsed) => One(parsed, ParseCount, "a whole number");

    public double[]? Numbers(ParseResult parsed) => List(parsed, ParseNumber, "numbers");

    public int[]? Counts(ParseResult parsed) => List(parsed, ParseCount, "whole numbers");

    /// <summary>Variables as users count them, from 1 and with or without an x, as distinct axes.</summary>
    public int[]? Axes(ParseResult parsed, Grid grid)
    {
        int[]? axes = List(parsed, text => ParseAxis(text, grid), $"variables from 1 to {grid.Dimensions}");
        if (axes is not null && axes.Distinct().Count() < axes.Length)
        {
            throw new UsageException($"{Name} names a variable twice");
        }

        return axes;
    }

    public (double Lower, double Upper)[]? Ranges(ParseResult parsed) => List(parsed, ParseRange, "ranges A:B");

    public T? Choice<T>(ParseResult parsed)
        where T : struct, Enum
    {
        if (Text(parsed) is null)
        {
            return null;
        }

        string names = string.Join(", ", Enum.GetValues<T>().Select(name => Json.NameOf(name)));
        return One(parsed, ParseChoice<T>, $"one of {names}");
    }

    /// <summary>A size such as 500MB. KB, MB, GB and TB count in thousands; KiB and the rest in 1024s.</summary>
    public long? Bytes(ParseResult parsed) => One(parsed, ParseSize, "a size such as 500MB or 4GiB");

    public TimeSpan? Time(ParseResult parsed) =>
        One(parsed, ParseTime, "a time above zero, such as 30, 500ms, 2m or 1h");

    private static TimeSpan? ParseTime(string text)
    {
        Match time = TimePattern().Match(text);
        double unit = time.Groups[2].Value.ToUpperInvariant() switch
        {
            "MS" => 1e-3,
            "M" or "MIN" => 60,
            "H" => 3600,
            _ => 1,
        };
        double? seconds = time.Success ? unit * ParseNumber(time.Groups[1].Value) : null;
        return seconds > 0 ? TimeSpan.FromSeconds(Math.Clamp(seconds.Value, 1e-6, 1e11)) : null;
    }

    [GeneratedRegex(@"^([\d.]+(?:e[-+]?\d+)?)\s*(ms|s|min|m|h)?$", RegexOptions.IgnoreCase)]
    private static partial Regex TimePattern();

    private static (double Lower, double Upper)? ParseRange(string text)
    {
        if (text.Split(':') is not [var from, var to])
        {
            return null;
        }

        return ParseNumber(from) is double lower && ParseNumber(to) is double upper ? (lower, upper) : null;
    }

    private static T? ParseChoice<T>(string text)
        where T : struct, Enum
    {
        foreach (T value in Enum.GetValues<T>())
        {
            if (Json.NameOf(value) == text)
            {
                return value;
            }
        }

        return null;
    }

    private static long? ParseSize(string text)
    {
        Match size = SizePattern().Match(text);
        if (!size.Success || ParseNumber(size.Groups[1].Value) is not double count)
        {
            return null;
        }

        string prefix = size.Groups[2].Value;
        bool isBinary = size.Groups[3].Length > 0;
        int power = prefix.Length > 0 ? 1 + "KMGT".IndexOf(prefix, StringComparison.OrdinalIgnoreCase) : 0;
        return (long)(count * Math.Pow(isBinary ? 1024 : 1000, power));
    }

    [GeneratedRegex(@"^([\d.]+(?:e\d+)?)\s*(?:([KMGT])(i)?)?B?$", RegexOptions.IgnoreCase)]
    private static partial Regex SizePattern();

    private T? One<T>(ParseResult parsed, Func<string, T?> parse, string form)
        where T : struct
    {
        if (Text(parsed) is not { } text)
        {
            return null;
        }

        return parse(text) ?? throw new UsageException($"{Name} needs {form}, not '{text}'");
    }

    private T[]? List<T>(ParseResult parsed, Func<string, T?> parse, string form)
        where T : struct => Text(parsed) is { } text ? ParseList(Name, text, parse, form) : null;
}
