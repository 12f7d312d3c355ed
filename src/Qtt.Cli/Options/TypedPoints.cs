using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>An option that may be repeated, each time with a point's coordinates.</summary>
internal sealed class TypedPoints : Option<string[]>
{
    public TypedPoints(Command command, string name, string description)
        : base(name)
    {
        HelpName = "X1,X2,...";
        Description = description;
        command.Add(this);
    }

    public bool AreGiven(ParseResult parsed) => Texts(parsed).Length > 0;

    public double[][] Read(ParseResult parsed) =>
        [.. Texts(parsed).Select(text => Flag.ParseList(Name, text, Flag.ParseNumber, "numbers"))];

    private string[] Texts(ParseResult parsed) => parsed.GetValue(this) ?? [];
}
