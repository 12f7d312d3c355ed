using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Qtt.IO;

/// <summary>The forms in which options are typed. Each gives null for text of another form.</summary>
internal static partial class TextValues
{
    public static double? Number(string text)
    {
        string ascii = text.Replace('−', '-');
        bool isNumber = double.TryParse(ascii, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    /// <summary>Such as 1+2i, -i or 2.5*i; or as Python writes it, (1+2j). It must have an imaginary part.</summary>
    public static Complex? ComplexNumber(string text)
    {
        Match parts = ComplexPattern().Match(text.Replace('−', '-').Replace(" ", "", StringComparison.Ordinal));
        double? Part(string name, double ifAbsent) =>
            parts.Groups[name].Success ? Number(parts.Groups[name].Value) : ifAbsent;

        double sign = parts.Groups["sign"].Value == "-" ? -1 : 1;
        return parts.Success && Part("real", 0) is double real && Part("size", 1) is double size
            ? new Complex(real, sign * size)
            : null;
    }

    public static int? Count(string text) =>
        Number(text) is double value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue ? (int)value : null;

    /// <summary>A variable as users count them, from 1 and with or without an x.</summary>
    public static int? Axis(string text, Grid grid)
    {
        int? variable = Count(text.TrimStart('x'));
        return variable >= 1 && variable <= grid.Dimensions ? variable - 1 : null;
    }

    public static (double Lower, double Upper)? Range(string text) => Pair(text, Number);

    public static (double Lower, double Upper)? OpenRange(string text) => Pair(text, end => end.Trim() switch
            {
                "inf" => double.PositiveInfinity,
                "-inf" => double.NegativeInfinity,
                _ => Number(end),
            });

    public static TimeSpan? Time(string text)
    {
        Match time = TimePattern().Match(text);
        double unit = time.Groups[2].Value.ToUpperInvariant() switch
        {
            "MS" => 1e-3,
            "M" or "MIN" => 60,
            "H" => 3600,
            _ => 1,
        };
        double? seconds = time.Success ? unit * Number(time.Groups[1].Value) : null;
        return seconds > 0 ? TimeSpan.FromSeconds(Math.Clamp(seconds.Value, 1e-6, 1e11)) : null;
    }

    /// <summary>Such as 500MB. KB, MB, GB and TB count in thousands; KiB and the rest in 1024s.</summary>
    public static long? Size(string text)
    {
        Match size = SizePattern().Match(text);
        if (!size.Success || Number(size.Groups[1].Value) is not double count)
        {
            return null;
        }

        string prefix = size.Groups[2].Value;
        bool isBinary = size.Groups[3].Length > 0;
        int power = prefix.Length > 0 ? 1 + "KMGT".IndexOf(prefix, StringComparison.OrdinalIgnoreCase) : 0;
        return (long)(count * Math.Pow(isBinary ? 1024 : 1000, power));
    }

    private static (double Lower, double Upper)? Pair(string text, Func<string, double?> read) =>
        text.Split(':') is [var from, var to] && read(from) is double lower && read(to) is double upper
            ? (lower, upper)
            : null;

    [GeneratedRegex(
        @"^(?<open>\()?(?:(?<real>[-+]?[\d.]+(?:e[-+]?\d+)?)(?=[-+]))?(?<sign>[-+])?"
            + @"(?:(?<size>[\d.]+(?:e[-+]?\d+)?)\*?)?[ij](?(open)\))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex ComplexPattern();

    [GeneratedRegex(@"^([\d.]+(?:e[-+]?\d+)?)\s*(ms|s|min|m|h)?$", RegexOptions.IgnoreCase)]
    private static partial Regex TimePattern();

    [GeneratedRegex(@"^([\d.]+(?:e\d+)?)\s*(?:([KMGT])(i)?)?B?$", RegexOptions.IgnoreCase)]
    private static partial Regex SizePattern();
}
