using System.CommandLine;

namespace Qtt.Cli.Options;

/// <summary>The flags that say how to build.</summary>
internal static class MethodFlags
{
    public static void TakeMethod(this Command command)
    {
        command.Take(
            Setting.Method,
            "auto, clenshaw, patched, direct, multiscale, cross or svd; a named one is used or refused. [default: auto]"
        );
        command.Take(
            Setting.Basis,
            "chebyshev, legendre, gegenbauer:L, jacobi:A,B, hermite, laguerre or power. [default: chebyshev]"
        );
        command.Take(Setting.Coefficients, "lobatto, gauss or projection. [default: lobatto]");
        command.Take(Setting.Multiscale, "auto, basic, rank-revealing or local. [default: auto]");
        command.Take(Setting.Rounding, "auto, svd or variational. [default: auto]");
        command.TakeAims();
        command.Take(Setting.Seed, "The same seed and device give the same result. [default: 0]");
    }

    /// <summary>For a series in an operator.</summary>
    public static void TakeExpansion(this Command command)
    {
        command.Take(Setting.Range, "A range that holds the spectrum. It is checked. [default: from the terms]");
        command.TakeAims();
    }

    /// <summary>For a solver, which chooses its own degrees.</summary>
    public static void TakeSolving(this Command command)
    {
        command.TakeAims(hasFixedDegree: false);
        command.Redescribe(Setting.Tol, "Relative RMS error wanted of the result. [default: 1e-9]");
        command.Redescribe(Setting.Norm, "auto or rms: the RMS error; max: each point. [default: auto]");
        command.Redescribe(Setting.MaxDegree, "A cap on the polynomials of one variable, in all its cells.");
        command.Take(Setting.Seed, "The same seed and device give the same result. [default: 0]");
    }

    private static void TakeAims(this Command command, bool hasFixedDegree = true)
    {
        command.Take(Setting.Tol, "Relative RMS error wanted of the result. [default: 1e-12]");
        command.Take(
            Setting.Norm,
            "auto: the RMS error, and each point to 100 times that; rms: the least rank; max: each point. [default: auto]"
        );
        if (hasFixedDegree)
        {
            command.Take(Setting.Degree, "A fixed degree for every expansion.");
        }

        command.Take(Setting.MaxDegree, "A cap on the degree.");
        command.Take(Setting.MaxRank, "A cap on the ranks.");
        command.Take(Setting.MaxMemory, "A cap on memory, such as 500MB.");
        command.Take(
            Setting.TimeLimit,
            "Seconds, or a time such as 500ms, 2m or 1h, after which the best result so far is written, with status 3."
        );
        command.TakeDevice();
        command.Take(Setting.Threads, "The most CPU threads to use. [default: all]");
    }
}
