namespace Qtt.Tests.Building;

/// <summary>How a random build ended, and what is wrong with it, if anything.</summary>
internal sealed record Verdict(string Ending, string Fault = null)
{
    private const double LargestDenseGrid = 1 << 18;

    // The check samples and searches, so it may fall short of the truth by a little.
    private const double RmsLeeway = 1.3;
    private const double PointLeeway = 2;

    public static Verdict On(RandomBuild build, CancellationToken cancellation)
    {
        try
        {
            return Judge(build, build.Run(cancellation));
        }
        catch (MethodRefusedException) when (build.Options.Method != BuildMethod.Auto)
        {
            return new Verdict("refused");
        }
        catch (Exception error)
        {
            string place = error.StackTrace.Split('\n')[0];
            return new Verdict("threw", $"{error.GetType().Name}: {error.Message} for {build} {place}");
        }
    }

    private static Verdict Judge(RandomBuild build, BuildResult result)
    {
        BuildReport report = result.Report;
        bool isGood = report.Converged && report.Pointwise == true;
        string fault = report.Converged ? Untruth(build, result) : null;
        if (!isGood && (report.Advice is null || build.MustBeRight))
        {
            fault ??= $"needless or unexplained: {report.Method}: {report.Advice}";
        }

        string ending = (report.Converged, isGood) switch
        {
            (_, true) => "right",
            (true, _) => "warned of a point",
            _ => "not converged",
        };
        return new Verdict(ending, fault is null ? null : $"{fault}, for {build}");
    }

    /// <summary>What a converged report claims that does not hold.</summary>
    private static string Untruth(RandomBuild build, BuildResult result)
    {
        Grid grid = build.Grid;
        BuildReport report = result.Report;
        bool isDense = grid.Axes.Sum(axis => Math.Log((double)axis.Count)) <= Math.Log(LargestDenseGrid);
        double[][] points = isDense ? Dense.Points(grid) : Probes.Of(grid, build.Near, new Random(build.Options.Seed));
        double[] exact = [.. points.Select(build.Formula.Function)];
        double[] actual = isDense ? result.Train.ToDense() : [.. result.Train.Evaluate(points)];
        (double gap, double[] worst) = exact
            .Zip(actual, (a, b) => Math.Abs(a - b))
            .Zip(points)
            .MaxBy(pair => pair.First);

        // Where the formula itself cancels, two evaluations of it differ by its round-off.
        if (gap <= 1e-14 * build.Scale)
        {
            return null;
        }

        // The reported noise loosens every claim, so it must itself be believable.
        double noise = report.Error.Noise;
        double claimed = noise * report.Error.Rms / report.Error.RelativeRms;
        double usual = 1e-9 * Math.Max(build.Scale, exact.Max(Math.Abs));
        if (noise > 1e-9 && claimed > usual && claimed > 10 * Sensitivity(build, points))
        {
            return $"a noise of {noise:e1}";
        }

        double tolerance = Math.Max(report.Tolerance, noise);
        double rms = isDense ? Dense.RelativeError(exact, actual) : 0;
        if (rms > RmsLeeway * Math.Max(tolerance, 1e-11))
        {
            return $"RMS error {rms:e1}, but reported {report.Error.RelativeRms:e1}";
        }

        // The probes may miss the function's peak, which the check's own figures give.
        double size = Math.Max(
            exact.Max(Math.Abs),
            report.Error.Max > 0 ? report.Error.Max / report.Error.RelativeMax : 0
        );
        double limit = report.Norm == ErrorNorm.Max ? Math.Max(tolerance, 4 * noise) : 100 * Math.Max(tolerance, 1e-12);
        bool isWrong = report.Pointwise == true && gap > PointLeeway * limit * size;
        return isWrong
            ? $"error {gap / size:e1} at {Grid.Describe(worst)}, but reported {report.Error.RelativeMax:e1} by {report.Method}"
            : null;
    }

    /// <summary>The most that the last bit of the coordinates changes a value.</summary>
    private static double Sensitivity(RandomBuild build, double[][] points)
    {
        Func<double[], double> function = build.Formula.Function;
        return points.Max(point => Math.Abs(function(Array.ConvertAll(point, Math.BitIncrement)) - function(point)));
    }
}
