using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>The options that say how to build.</summary>
internal sealed class MethodSettings(Command command)
{
    private readonly Flag method = new(
        command,
        "--method",
        "NAME",
        "auto, clenshaw, patched, direct, multiscale, cross or svd; a named one is used or refused. [default: auto]"
    );
    private readonly Flag basis = new(
        command,
        "--basis",
        "NAME",
        "chebyshev, legendre, gegenbauer:L, jacobi:A,B, hermite, laguerre or power. [default: chebyshev]"
    );
    private readonly Flag coefficients = new(
        command,
        "--coefficients",
        "RULE",
        "lobatto, gauss or projection. [default: lobatto]"
    );
    private readonly Flag multiscale = new(
        command,
        "--multiscale",
        "VARIANT",
        "auto, basic, rank-revealing or local. [default: auto]"
    );
    private readonly Flag rounding = new(command, "--rounding", "NAME", "auto, svd or variational. [default: auto]");
    private readonly Flag tolerance = new(
        command,
        "--tol",
        "E",
        "Relative RMS error wanted of the result. [default: 1e-12]"
    );
    private readonly Flag norm = new(
        command,
        "--norm",
        "NAME",
        "auto: the RMS error, and each point to 100 times that; rms: the least rank; max: each point. [default: auto]"
    );
    private readonly Flag degree = new(command, "--degree", "D", "A fixed degree for every expansion.");
    private readonly Flag maxDegree = new(command, "--max-degree", "D", "A cap on the degree.");
    private readonly Flag maxRank = new(command, "--max-rank", "R", "A cap on the ranks.");
    private readonly Flag maxMemory = new(command, "--max-memory", "SIZE", "A cap on memory, such as 500MB.");
    private readonly Flag timeLimit = new(
        command,
        "--time-limit",
        "T",
        "Seconds, or a time such as 500ms, 2m or 1h, after which the best result so far is written, with status 3."
    );
    private readonly Flag device = new(
        command,
        "--device",
        "NAME",
        "auto, cpu, cuda[:i] or opencl[:i]; a named one is used or refused. [default: auto]"
    );
    private readonly Flag threads = new(command, "--threads", "N", "The most CPU threads to use. [default: all]");
    private readonly Flag seed = new(
        command,
        "--seed",
        "S",
        "The same seed and device give the same result. [default: 0]"
    );

    public string DeviceName(ParseResult parsed) => device.Text(parsed) ?? "auto";

    /// <summary>Everything but the device.</summary>
    public BuildOptions Read(ParseResult parsed) =>
        new()
        {
            Method = method.Choice<BuildMethod>(parsed) ?? default,
            Basis = basis.Text(parsed) is { } name ? Basis.Parse(name) : Basis.Chebyshev,
            Coefficients = coefficients.Choice<CoefficientRule>(parsed) ?? default,
            Multiscale = multiscale.Choice<MultiscaleVariant>(parsed) ?? default,
            Norm = norm.Choice<ErrorNorm>(parsed) ?? default,
            Rounding = rounding.Choice<RoundingMethod>(parsed) ?? default,
            Tolerance = tolerance.Number(parsed) ?? new BuildOptions().Tolerance,
            Degree = degree.Count(parsed),
            MaxDegree = maxDegree.Count(parsed),
            MaxRank = maxRank.Count(parsed),
            MaxMemory = maxMemory.Bytes(parsed),
            TimeLimit = timeLimit.Time(parsed),
            Threads = threads.Count(parsed),
            Seed = seed.Count(parsed) ?? 0,
        };
}
