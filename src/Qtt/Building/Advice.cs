namespace Qtt.Building;

/// <summary>What to tell someone whose build did not converge, or is wrong at a point.</summary>
internal static class Advice
{
    private const string Rough = "a kink, jump or singularity needs --method auto or --method cross";

    /// <summary>Null for a good result.</summary>
    public static string? For(
        StopReason stop,
        bool reachedCap,
        MeasuredError error,
        string method,
        Grid grid,
        BuildOptions options
    )
    {
        bool isPointwise = options.Standard.IsPointwise(error);
        string worst = FormattableString.Invariant(
            $"at {Grid.Describe(error.WorstAt)} the error is {error.Max:0.0e+0}, which is {error.RelativeMax:0.0e+0} of the largest value"
        );
        if (stop is StopReason.Converged or StopReason.PointErrorTooLarge)
        {
            bool isGood = isPointwise && stop == StopReason.Converged;
            return isGood ? null : $"{worst}; {CureAtPoint(reachedCap, options)}";
        }

        string cause = Cause(stop, method, grid) ?? CauseOfLargeError(options);
        string norm = error.RelativeL1 > error.RelativeRms ? "L1" : "RMS";
        double size = Math.Max(error.RelativeRms, error.RelativeL1 ?? 0);
        return FormattableString.Invariant(
            $"the relative {norm} error is {size:0.0e+0} against a tolerance of {options.Tolerance:0.#e+0}{(isPointwise ? "" : $", and {worst}")}: {cause}"
        );
    }

    private static string CureAtPoint(bool reachedCap, BuildOptions options)
    {
        if (reachedCap)
        {
            return "try a higher --max-rank or degree";
        }

        if (options.Norm == ErrorNorm.Rms)
        {
            return "--norm rms does not hold single points, so try --norm auto";
        }

        if (options.Rounding == RoundingMethod.Variational)
        {
            return "variational rounding does not hold single points, so try --rounding auto";
        }

        if (options.Method == BuildMethod.Auto)
        {
            return "try a looser --tol, or give that point with --pivot";
        }

        return options.PointFactor == 0 ? "try --method auto, or --norm max" : "try --method auto";
    }

    private static string? Cause(StopReason stop, string method, Grid grid)
    {
        string order = OtherOrder(grid);
        string orMultiscale = method == "multiscale" ? "" : " or --method multiscale";
        string orAuto = method is "cross" or "piecewise" ? "" : " or --method auto";
        return stop switch
        {
            StopReason.FixedDegree => $"the degree may be too low; raise or drop --degree, but {Rough}",
            StopReason.MaxDegree =>
                $"no degree within the cap resolves the function; {Rough}, and a smooth one a higher --max-degree{orMultiscale}",
            StopReason.MaxRank => $"the ranks reached their cap; try {order}a higher --max-rank or a looser --tol",
            StopReason.MaxMemory =>
                $"the ranks outgrew the memory, so this result has low ones; try {order}a higher --max-memory or a looser --tol",
            StopReason.MissedFeature => $"the result is wrong at a narrow feature; try a tighter --tol{orAuto}",
            StopReason.UncheckedFeatures =>
                "the function has more jumps or narrow peaks than could be checked, and some may be wrong; try a smaller --domain",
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
            ? "no route reached it; try a looser --tol"
            : "try --method auto or a looser --tol";
    }

    private static string OtherOrder(Grid grid)
    {
        if (grid.Dimensions == 1)
        {
            return "";
        }

        return grid.Order == SiteOrder.Interleaved
            ? "--order auto, or --order serial, which suits products and sums of separate variables, "
            : "--order auto, or --order interleaved, which suits functions of sums of variables, ";
    }
}
