using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>An option that may be repeated, each time with NAME=VALUE.</summary>
internal sealed class Assignments : Option<string[]>
{
    public Assignments(Command command, string name, string form, string description)
        : base(name)
    {
        (HelpName, Description) = (form, description);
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
}
