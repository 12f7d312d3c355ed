using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>An option that may be repeated, each time with NAME=VALUE.</summary>
internal sealed class Assignments : Option<string[]>
{
    public Assignments(Command command, string name, string form, string description)
        : base(name)
    {
        HelpName = form;
        Description = description;
        command.Add(this);
    }

    public Dictionary<string, T> Read<T>(ParseResult parsed, Func<string, T?> parse)
        where T : class
    {
        Dictionary<string, T> values = [];
        foreach (string text in parsed.GetValue(this) ?? [])
        {
            if (text.Split('=', 2) is not [var name, var value] || parse(value) is not { } read)
            {
                throw new UsageException($"{Name} needs {HelpName}, not '{text}'");
            }

            if (!values.TryAdd(name.Trim(), read))
            {
                throw new UsageException($"{Name} gives {name} twice");
            }
        }

        return values;
    }

    public Dictionary<string, double> Numbers(ParseResult parsed)
    {
        // Read takes null for a bad value from a reference type only, so each number travels in an array.
        static double[]? Parse(string text) => Flag.ParseNumber(text) is double value ? [value] : null;

        return Read(parsed, Parse).ToDictionary(pair => pair.Key, pair => pair.Value[0]);
    }

    /// <summary>The values by axis, where the names are variables counted from 1.</summary>
    public Dictionary<int, double> Coordinates(ParseResult parsed, Grid grid)
    {
        Dictionary<int, double> coordinates = [];
        foreach ((string name, double value) in Numbers(parsed))
        {
            if (Flag.ParseAxis(name, grid) is not int axis || !coordinates.TryAdd(axis, value))
            {
                throw new UsageException($"{Name} needs different variables from 1 to {grid.Dimensions}, not '{name}'");
            }
        }

        return coordinates;
    }
}
