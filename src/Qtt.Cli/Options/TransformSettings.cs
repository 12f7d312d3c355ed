using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>The options that fourier and convolve share.</summary>
internal sealed class TransformSettings(Command command)
{
    private readonly Flag variable = new(
        command,
        "--variable",
        "I,J,...",
        "The variables to act on, counted from 1. [default: all]"
    );
    private readonly Flag tolerance = new(
        command,
        "--tol",
        "E",
        "The relative error that this step may add. [default: 1e-13]"
    );
    private readonly Flag maxRank = new(command, "--max-rank", "R", "A cap on the result's ranks.");
    private readonly Flag device = new(command, "--device", "NAME", "Where to multiply. [default: cpu]");

    public string DeviceName(ParseResult parsed) => device.Text(parsed) ?? "cpu";

    public TransformOptions Read(ParseResult parsed, Grid grid, Device opened)
    {
        RoundingOptions usual = new TransformOptions().Rounding;
        return new TransformOptions
        {
            Axes = variable.Axes(parsed, grid),
            Rounding = usual with
            {
                Tolerance = tolerance.Number(parsed) ?? usual.Tolerance,
                MaxRank = maxRank.Count(parsed),
                Device = opened,
            },
        };
    }
}
