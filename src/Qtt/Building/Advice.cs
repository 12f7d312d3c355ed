namespace Qtt.Building;

/// <summary>What to tell someone whose build did not converge.</summary>
internal static class Advice
{
    public static string? For(StopReason stop, string method, MeasuredError error, Grid grid, BuildOptions options)
    {
        string order = grid.Dimensions == 1 ? ""
            : grid.Order == SiteOrder.Interleaved ? "--order serial, which suits products and sums of separate variables, "
            : "--order interleaved, which suits functions of sums of variables, ";
        const string Rough = "a kink, jump or singularity needs --method cross";
        string? cause = stop switch
        {
            StopReason.Converged => null,
            StopReason.FixedDegree => $"the degree may be too low; raise or drop --degree, but {Rough}",
            StopReason.MaxDegree => $"no degree within the cap resolves the function; {Rough}, and a smooth one a higher --max-degree{(method == "multiscale" ? "" : " or --method multiscale")}",
            StopReason.MaxRank => $"the ranks reached their cap; try {order}a higher --max-rank or a looser --tol",
            StopReason.MaxMemory => $"the ranks outgrew the memory, so this result has low ones; try {order}a higher --max-memory or a looser --tol",
            StopReason.MissedFeature => $"the result is wrong at a narrow feature; try a tighter --tol{(method == "cross" ? "" : " or --method cross")}",
            _ when options.Basis != Basis.Chebyshev => $"the {options.Basis} basis may be ill-conditioned here; try --basis chebyshev or a looser --tol",
            _ when options.Method != BuildMethod.Auto => "try --method auto or a looser --tol",
            _ => "the function's own round-off may be this large; try a looser --tol",
        };
        return cause is null ? null : FormattableString.Invariant($"the relative RMS error is {error.RelativeRms:0.0e+0} against a tolerance of {options.Tolerance:0.#e+0}: {cause}");
    }
}
