namespace Qtt.Tests.Building;

/// <summary>How a random build ended, and what is wrong with it, if anything.</summary>
internal sealed record Verdict(string Ending, string Fault = null)
{
    // The check samples and searches, so it may fall short of the truth by a little. Our own sample may overshoot it.
    private const double RmsLeeway = 1.3;
    private const double LeewayOfSample = 1.5;
    private const double PointLeeway = 2;

    public static Verdict On(RandomBuild build, CancellationToken cancellation)
    {
        try
        {
            BuildResult result = build.Run(cancellation);
            return Judge(build, result.Train, result.Report);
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

    public static Verdict Judge(RandomBuild build, TensorTrain train, BuildReport report)
    {
        bool isGood = report.Converged && report.Pointwise == true;
        string fault = Untruth(build, new Reference(build, train), report);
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

    /// <summary>What a report claims that does not hold.</summary>
    private static string Untruth(RandomBuild build, Reference reference, BuildReport report)
    {
        // Where the formula itself cancels, two evaluations of it differ by its round-off.
        if (reference.LargestError <= 1e-14 * build.Scale)
        {
            return null;
        }

        // The reported noise loosens every claim, so it must itself be believable.
        double noise = report.Error.Noise;
        double claimed = noise * report.Error.Rms / report.Error.RelativeRms;
        double usual = 1e-9 * Math.Max(build.Scale, reference.LargestValue);
        if (noise > 1e-9 && claimed > usual && claimed > 10 * Sensitivity(build, reference.Points))
        {
            return $"a noise of {noise:e1}";
        }

        return WrongFigure(reference, report) ?? (report.Converged ? WrongVerdict(reference, report) : null);
    }

    /// <summary>The figures must hold whether or not the build converged.</summary>
    private static string WrongFigure(Reference reference, BuildReport report)
    {
        MeasuredError error = report.Error;
        double leeway = RmsLeeway * (reference.IsWhole ? 1 : LeewayOfSample);

        // The two evaluations each have the formula's round-off, and a train's own grows with its cores.
        double roundOff = (2 * error.Noise) + 1e-14;
        if (reference.RmsError > (leeway * error.Rms) + (roundOff * reference.RmsValue))
        {
            return $"RMS error {reference.RmsError:e1}, but reported {error.Rms:e1}; largest {reference.LargestError:e1} and {error.Max:e1}";
        }

        double relative = reference.RmsError / reference.RmsValue;
        if (reference.IsWhole && relative > (leeway * error.RelativeRms) + roundOff)
        {
            return $"relative RMS error {relative:e1}, but reported {error.RelativeRms:e1}";
        }

        // Only a check of every point promises the largest error.
        double largest = (1.01 * error.Max) + (100 * roundOff * reference.LargestValue);
        return error.Exhaustive && reference.LargestError > largest
            ? $"largest error {reference.LargestError:e1}, but reported {error.Max:e1} over all points"
            : null;
    }

    private static string WrongVerdict(Reference reference, BuildReport report)
    {
        MeasuredError error = report.Error;
        double tolerance = Math.Max(report.Tolerance, error.Noise);

        // The probes may miss the function's peak, and a sample its mass. The check's own figures give both.
        double rms = reference.IsWhole || error.Rms == 0 ? reference.RmsValue : error.Rms / error.RelativeRms;
        double size = Math.Max(reference.LargestValue, error.Max > 0 ? error.Max / error.RelativeMax : 0);
        double leeway = RmsLeeway * (reference.IsWhole ? 1 : LeewayOfSample);
        if (reference.RmsError > leeway * Math.Max(tolerance, 1e-11) * rms)
        {
            return $"converged with an RMS error of {reference.RmsError / rms:e1}";
        }

        double limit =
            report.Norm == ErrorNorm.Max ? Math.Max(tolerance, 4 * error.Noise) : 100 * Math.Max(tolerance, 1e-12);
        double gap = reference.LargestError / size;
        return report.Pointwise == true && gap > PointLeeway * limit
            ? $"error {gap:e1} at {Grid.Describe(reference.WorstAt)}, but reported {error.RelativeMax:e1} by {report.Method}"
            : null;
    }

    /// <summary>The most that the last bit of the coordinates changes a value.</summary>
    private static double Sensitivity(RandomBuild build, double[][] points)
    {
        Func<double[], double> function = build.Formula.Function;
        return points.Max(point => Math.Abs(function(Array.ConvertAll(point, Math.BitIncrement)) - function(point)));
    }
}
