using System.CommandLine;
using Qtt.IO;

namespace Qtt.Cli.Options;

/// <summary>The flags that describe a grid: a new one, or that of a file which has none.</summary>
internal static class GridFlags
{
    public static Setting[] All { get; } = [Setting.Dims, Setting.Domain, Setting.Bits, Setting.Order];

    public static void TakeGrid(this Command command, bool forFile)
    {
        command.Take(
            Setting.Dims,
            forFile ? "Number of variables, for a file without a grid." : "Number of variables. [default: 1]"
        );
        command.Take(
            Setting.Domain,
            "Domain of all variables, or a comma-separated list; B is excluded. [default: -1:1]"
        );
        command.Take(
            Setting.Bits,
            forFile
                ? "Digits of each variable, if they differ."
                : $"Digits per variable, one or a list. [default: {GridOptions.DefaultDigits}]"
        );
        command.Take(
            Setting.Order,
            $"Order of the digits: serial, interleaved, fused, {(forFile ? "" : "auto, ")}or variables such as 3,1,2, where 1+2 interleaves, 1:2 fuses and 2r reverses. [default: serial]"
        );
        if (!forFile)
        {
            command.Take(Setting.Base, "Values per digit, one or a list. [default: 2]");
        }
    }

    /// <summary>Says which order the engine chose, if it did, as the flag that gives it again.</summary>
    public static void SayOrder(this Terminal terminal, Given given, Grid? grid)
    {
        if (given.ChoosesOrder() && grid is not null)
        {
            terminal.Say($"chose --order {grid.OrderText}");
        }
    }
}
