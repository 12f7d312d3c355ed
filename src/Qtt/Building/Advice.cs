namespace Qtt.Building;

/// <summary>What to tell someone whose build did not converge.</summary>
internal static class Advice
{
    private const string Rough = "a kink, jump or singularity needs --method cross";

    public static string? For(StopReason stop, string method, MeasuredError error, Grid grid, BuildOptions options)
    {
        if (stop == StopReason.Converged)
        {
            return null;
        }

        string cause = Cause(stop, method, grid) ?? CauseOfLargeError(options);
        return FormattableString.Invariant(
            $"the relative RMS error is {error.RelativeRms:0.0e+0} against a tolerance of {options.Tolerance:0.#e+0}: {cause}"
        );
    }

    private static string? Cause(StopReason stop, string method, Grid grid)
    {
        string order = OtherOrder(grid);
        string orMultiscale = method == "multiscale" ? "" : " or --method multiscale";
        string orCross = method == "cross" ? "" : " or --method cross";
        return stop switch
        {
            StopReason.FixedDegree => $"the degree may be too low; raise or drop --degree, but {Rough}",
            StopReason.MaxDegree =>
                $"no degree within the cap resolves the function; {Rough}, and a smooth one a higher --max-degree{orMultiscale}",
            StopReason.MaxRank => $"the ranks reached their cap; try {order}a higher --max-rank or a looser --tol",
            StopReason.MaxMemory =>
                $"the ranks outgrew the memory, so this result has low ones; try {order}a higher --max-memory or a looser --tol",
            StopReason.MissedFeature => $"the result is wrong at a narrow feature; try a tighter --tol{orCross}",
            _ => null,
        };
    }

    private static string CauseOfLargeError(BuildOptions options)
    {
        if (options.Basis != Basis.Chebyshev)
        {
            return $"the {options.Basis} basis may be ill-conditioned here; try --basis chebyshev or a looser --tol";
        }

        return options.Method == BuildMethod.Auto
            ? "the function's own round-off may be this large; try a looser --tol"
            : "try --method auto or a looser --tol";
    }

    private static string OtherOrder(Grid grid)
    {
        if (grid.Dimensions == 1)
        {
            return "";
        }

        return grid.Order == SiteOrder.Interleaved
            ? "--order serial, which suits products and sums of separate variables, "
            : "--order interleaved, which suits functions of sums of variables, ";
    }
}
