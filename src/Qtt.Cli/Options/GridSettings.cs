using System.CommandLine;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>The options that describe a grid: a new one, or that of a file which has none.</summary>
internal sealed class GridSettings(Command command, bool forFile)
{
    private const int DefaultDigits = 20;

    private readonly Flag dims = new(
        command,
        "--dims",
        "M",
        forFile ? "Number of variables, for a file without a grid." : "Number of variables. [default: 1]"
    );
    private readonly Flag domain = new(
        command,
        "--domain",
        "A:B",
        "Domain of all variables, or a comma-separated list; B is excluded. [default: -1:1]"
    );
    private readonly Flag bits = new(
        command,
        "--bits",
        "N",
        forFile
            ? "Digits of each variable, if they differ."
            : $"Digits per variable, one or a list. [default: {DefaultDigits}]"
    );
    private readonly Flag order = new(
        command,
        "--order",
        "ORDER",
        $"Order of the digits: serial, interleaved, fused, {(forFile ? "" : "auto, ")}or variables such as 3,1,2, where 1+2 interleaves, 1:2 fuses and 2r reverses. [default: serial]"
    );
    private readonly Flag? radix = forFile
        ? null
        : new(command, "--base", "L", "Values per digit, one or a list. [default: 2]");

    /// <summary>Says which order was chosen, as the option that gives it again.</summary>
    public static Grid Chosen(Grid grid, Terminal terminal)
    {
        if (!terminal.IsQuiet)
        {
            terminal.Say($"chose --order {grid.OrderText}");
        }

        return grid;
    }

    public ReadOptions ForFile(ParseResult parsed) =>
        Points(parsed) with
        {
            Layout = ChoosesOrder(parsed)
                ? throw new UsageException(
                    "--order auto chooses for a new grid; a file has its order, which convert --reorder changes"
                )
                : order.Text(parsed),
        };

    /// <summary>Whether the command is to choose the order of a new grid, which is serial until then.</summary>
    public bool ChoosesOrder(ParseResult parsed) => order.Text(parsed) == "auto";

    public bool HasDomain(ParseResult parsed) => domain.Text(parsed) is not null;

    public int[]? Bases(ParseResult parsed) => radix?.Counts(parsed);

    /// <summary><paramref name="box"/> is the domain of each variable if none is given.</summary>
    public Grid NewGrid(ParseResult parsed, (double Lower, double Upper)[]? box = null)
    {
        ReadOptions given = ChoosesOrder(parsed) ? Points(parsed) : ForFile(parsed);
        if (box is not null)
        {
            given = given with { Dimensions = given.Dimensions ?? box.Length, Domains = given.Domains ?? box };
        }

        int[] givenBases = Bases(parsed) ?? [2];
        int dimensions = given.DimensionsOr(givenBases.Length);
        int[] digits = ReadOptions.ForEachVariable(given.Digits ?? [DefaultDigits], dimensions, "digit counts");
        int[] bases = ReadOptions.ForEachVariable(givenBases, dimensions, "bases");
        (double Lower, double Upper)[] domains = ReadOptions.ForEachVariable(
            given.Domains ?? [(-1, 1)],
            dimensions,
            "domains"
        );
        Axis AxisAt(int index) => new(domains[index].Lower, domains[index].Upper, digits[index], bases[index]);

        return given.Arranged([.. Enumerable.Range(0, domains.Length).Select(AxisAt)]);
    }

    private ReadOptions Points(ParseResult parsed) =>
        new()
        {
            Dimensions = dims.Count(parsed),
            Domains = domain.Ranges(parsed),
            Digits = bits.Counts(parsed),
        };
}
