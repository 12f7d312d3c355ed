using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>An option that is read as text, so that a bad value gets a message that names the option and its form.</summary>
internal sealed partial class Setting : Option<string>
{
    public Setting(Command command, string name, string value, string description, params string[] aliases)
        : base(name, aliases)
    {
        (HelpName, Description) = (value, description);
        command.Add(this);
    }

    public static double? ParseNumber(string text) =>
        double.TryParse(text.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    public static int? ParseCount(string text) => ParseNumber(text) is double value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue ? (int)value : null;

    public static int? ParseAxis(string text, Grid grid) => ParseCount(text.TrimStart('x')) is >= 1 and int variable && variable <= grid.Dimensions ? variable - 1 : null;

    public string? Text(ParseResult parsed) => parsed.GetValue(this);

    public string RequiredText(ParseResult parsed) => Text(parsed) ?? throw new UsageException($"{Name} {HelpName} is needed");

    public double? Number(ParseResult parsed) => One(parsed, ParseNumber, "a number");

    public int? Count(ParseResult parsed) => One(parsed, ParseCount, "a whole number");

    public double[]? Numbers(ParseResult parsed) => List(parsed, ParseNumber, "numbers");

    public int[]? Counts(ParseResult parsed) => List(parsed, ParseCount, "whole numbers");

    /// <summary>Variables as users count them, from 1 and with or without an x, as distinct axes.</summary>
    public int[]? Axes(ParseResult parsed, Grid grid) =>
        List(parsed, text => ParseAxis(text, grid), $"variables from 1 to {grid.Dimensions}") is var axes && axes?.Distinct().Count() == axes?.Length ? axes : throw new UsageException($"{Name} names a variable twice");

    public (double Lower, double Upper)[]? Ranges(ParseResult parsed) =>
        List<(double, double)>(parsed, text => text.Split(':') is [var a, var b] && (ParseNumber(a), ParseNumber(b)) is (double lower, double upper) ? (lower, upper) : null, "ranges A:B");

    public T? Choice<T>(ParseResult parsed)
        where T : struct, Enum =>
        Text(parsed) is null ? null : One(parsed, text => Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => value is T known && Json.NameOf(known) == text), $"one of {string.Join(", ", Enum.GetValues<T>().Select(Json.NameOf))}");

    /// <summary>A size such as 500MB. KB, MB, GB and TB count in thousands; KiB and the rest in 1024s.</summary>
    public long? Bytes(ParseResult parsed) => One<long>(
        parsed,
        text => SizePattern().Match(text) is { Success: true } size && ParseNumber(size.Groups[1].Value) is double count
            ? (long)(count * Math.Pow(size.Groups[3].Length > 0 ? 1024 : 1000, size.Groups[2].Length > 0 ? 1 + "KMGT".IndexOf(size.Groups[2].Value, StringComparison.OrdinalIgnoreCase) : 0))
            : null,
        "a size such as 500MB or 4GiB");

    [GeneratedRegex(@"^([\d.]+(?:e\d+)?)\s*(?:([KMGT])(i)?)?B?$", RegexOptions.IgnoreCase)]
    private static partial Regex SizePattern();

    private T? One<T>(ParseResult parsed, Func<string, T?> parse, string form)
        where T : struct => Text(parsed) is { } text ? parse(text) ?? throw new UsageException($"{Name} needs {form}, not '{text}'") : null;

    private T[]? List<T>(ParseResult parsed, Func<string, T?> parse, string form)
        where T : struct =>
        Text(parsed)?.Split(',').Select(text => parse(text) ?? throw new UsageException($"{Name} needs {form} separated by commas, not '{text}'")).ToArray();
}
