using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>The quadrature of the commands that integrate.</summary>
internal sealed class RuleSetting(Command command)
{
    private readonly Flag rule = new(
        command,
        "--rule",
        "high-order|sum",
        "Sixth order, or the plain sum times the cell's volume. [default: high-order]"
    );

    public Quadrature Read(ParseResult parsed) => rule.Choice<Quadrature>(parsed) ?? Quadrature.HighOrder;
}
