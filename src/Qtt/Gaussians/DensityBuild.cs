using System.Diagnostics;
using Qtt.Building;
using Qtt.Checking;
using Qtt.Devices;
using Qtt.Loaders;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Gaussians;

/// <summary>
/// Builds a normal density until its measured L1 error is within the tolerance: directly where the layout allows, and
/// else from its formula.
/// </summary>
internal sealed class DensityBuild(
    NormalModel model,
    Grid grid,
    BuildOptions options,
    IProgress<BuildProgress>? progress,
    CancellationToken cancellation
)
{
    private const int MostTries = 4;
    private const int MostSitesForSecondRoute = 100;
    private const double WideMiss = 100;

    // For something to show when the time is up.
    private const double HastyTolerance = 0.01;

    // The L1 error is itself sampled, so a result should leave it this much room; a retry aims lower still.
    private const double Comfortable = 0.7;
    private const double AimOfRetry = 0.3;

    // The L1 error says nothing of the relative error five deviations out, where a large sample has a few points. So a
    // train that is cheap, and whose rank grows slowly with accuracy, is built up to this many times more accurately.
    private const double CheapSize = 7e6;
    private const double LargestMargin = 20;

    // A formula is built with a peak of 1 if its own has a larger logarithm than this, of either sign.
    private const double LargestLogPeak = 200;

    private readonly WideNumber peak = WideNumber.Exp(model.LogPeak);
    private readonly List<string> remarks = options.Remark is null ? [] : [options.Remark];
    private readonly BuildCosts costs = new();
    private readonly ProgressFeed feed = new(progress);
    private readonly Stopwatch clock = new();

    /// <summary>Null if there is no limit.</summary>
    private TimeSpan? TimeLeft =>
        options.TimeLimit is TimeSpan limit ? TimeSpan.FromTicks(Math.Max(1, (limit - clock.Elapsed).Ticks)) : null;

    private bool HasSecondRoute => grid.SiteCount <= MostSitesForSecondRoute;

    /// <summary>The grid is unfused.</summary>
    public BuildResult Run()
    {
        options.CompileBeforeTimeLimit(feed);
        clock.Start();
        List<BuildResult> tries = [.. Tightening(Route())];

        // The direct method is accurate beside the density's peak, which a coarse grid may miss altogether.
        bool IsPoor(BuildResult result) =>
            result.Report is { Method: NormalSweep.Name, StopReason: StopReason.Converged }
            && Excess(result.Report) > 1 / Comfortable;

        if (tries.TrueForAll(IsPoor) && HasSecondRoute)
        {
            tries.AddRange(Tightening(tolerance => FromFormula(tolerance, BuildMethod.Cross)));
        }

        BuildResult best = tries.MinBy(result => Excess(result.Report))!;
        remarks.AddRange(tries.Where(other => other != best).Select(other => Describe(other.Report)));
        return new BuildResult(
            best.Train,
            Judged(best) with
            {
                Seconds = (clock.Elapsed - costs.Checking).TotalSeconds,
            }
        );
    }

    private static string Describe(BuildReport report) =>
        FormattableString.Invariant($"{report.Method}: relative L1 error {report.Error.RelativeL1:0.0e+0}");

    private double ExcessInL1(MeasuredError error) =>
        options.Standard.Excess(error with { RelativeRms = error.RelativeL1 ?? 0 });

    /// <summary>Above 1 if another try is called for.</summary>
    private double Excess(BuildReport report)
    {
        double atPoint = options.PointFactor > 0 ? options.Standard.ExcessAtPoint(report.Error) : 0;
        return Math.Max(
            Math.Max(ExcessInL1(report.Error) / Comfortable, options.Standard.Excess(report.Error)),
            atPoint
        );
    }

    /// <summary>Builds at ever tighter tolerances, for as long as that is needed and helps.</summary>
    private IEnumerable<BuildResult> Tightening(Func<double, BuildResult> build)
    {
        double tolerance = options.Tolerance;
        double before = double.PositiveInfinity;
        for (int count = 0; count < MostTries; count++)
        {
            BuildResult result = build(tolerance);
            yield return result;

            double excess = Excess(result.Report);
            bool mayHelp =
                result.Report.StopReason
                is StopReason.Converged
                    or StopReason.ErrorTooLarge
                    or StopReason.PointErrorTooLarge;

            // After so wide a miss, the bases that would mend it cost more than the second route.
            mayHelp &= !(result.Report.Method == NormalSweep.Name && HasSecondRoute && excess > WideMiss);
            if (excess <= 1 || excess > before / 2 || !mayHelp || tolerance < Precision.NoiseFloor(1))
            {
                yield break;
            }

            before = excess;
            tolerance *= Math.Max(1e-4, AimOfRetry / excess);
        }
    }

    private Func<double, BuildResult> Route()
    {
        if (!options.LoadSettings.IsFree)
        {
            return FromFormula;
        }

        RankForecast forecast = RankForecast.Of(model, grid, options.Tolerance);
        if (forecast.Peak > NormalReach.LargestRank && options.MaxRank is null)
        {
            throw DensityRefusal.Of(model, forecast, options.Tolerance);
        }

        if (!NormalReach.Suits(model, grid))
        {
            return FromFormula;
        }

        // The sweep takes no account of a narrow box on its right.
        ChainForecast chain = forecast as ChainForecast ?? new ChainForecast(model, grid, options.Tolerance);
        double rank = chain.Peak;
        bool isHelpedByGrid =
            rank > NormalReach.LargestRank ? forecast.Peak <= NormalReach.LargestRank : NormalReach.IsTooCoarse(chain);
        int expected = (int)Math.Min(NormalReach.Surplus * rank, options.MaxRank ?? int.MaxValue);
        double size = grid.SiteCount * Math.Pow(rank * chain.Directions, 2);
        double margin = Math.Clamp(Math.Pow(CheapSize / size, 2), 1, LargestMargin);
        return isHelpedByGrid ? FromFormula : tolerance => Directly(tolerance / margin, expected);
    }

    private BuildResult Directly(double tolerance, int expectedRank)
    {
        Device device = options.Device ?? Device.Cpu;
        if (device.CardFor(new RankDemand(options.Limits.Threads, expectedRank)) is { } card)
        {
            try
            {
                return WithinMemory(card, tolerance);
            }
            catch (DeviceException failure)
            {
                remarks.Add($"{failure.Message}; went on on the CPU");
            }
        }

        return WithinMemory(device, tolerance);
    }

    private BuildResult WithinMemory(Device device, double tolerance)
    {
        foreach (int? rank in new int?[] { null, TrialPolicy.LowRank, TrialPolicy.LowestRank })
        {
            try
            {
                return InTime(device, tolerance, rank);
            }
            catch (MemoryLimitException)
            {
                remarks.Add(rank is null ? "out of memory" : $"out of memory even at rank {rank}");
            }
        }

        throw new DeviceException(
            new Phrase(
                $"the {NormalSweep.Name} method does not fit in memory at any rank; raise {Setting.MaxMemory} or use a smaller grid"
            )
        );
    }

    private BuildResult InTime(Device device, double tolerance, int? rankOfLastResort)
    {
        using Deadline deadline = new(TimeLeft, cancellation);
        try
        {
            return Swept(device, tolerance, rankOfLastResort, StopReason.MaxMemory, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            return Swept(
                device,
                Math.Max(tolerance, HastyTolerance),
                TrialPolicy.LowRank,
                StopReason.TimeLimit,
                cancellation
            );
        }
    }

    private BuildResult Swept(
        Device device,
        double tolerance,
        int? rankOfLastResort,
        StopReason cause,
        CancellationToken token
    )
    {
        using TrainEngine engine = new(device, options.Limits, token);
        engine.Workspace.WhileCompiling = feed.ReportCompiling;
        int maxRank = Math.Min(rankOfLastResort ?? int.MaxValue, options.MaxRank ?? int.MaxValue);
        LoadSettings settings = options.LoadSettings with { MaxRank = maxRank };
        LoadContext context = new(engine, settings, feed);
        TensorTrain train = new(NormalSweep.Build(context, model, grid, tolerance, peak), grid);
        costs.Device += engine.Workspace.Stats;
        costs.Evaluations += context.Evaluations;
        MeasuredError error = Measured(train);
        StopReason? cap = rankOfLastResort is null ? context.Limit : cause;
        BuildReport report = new()
        {
            Method = NormalSweep.Name,
            Plan = $"{NormalSweep.Name}: a chain of conditional densities",
            Device = device.Name,
            Error = error,
            StopReason = cap ?? StopReason.Converged,
        };
        return new BuildResult(train, report);
    }

    private BuildResult FromFormula(double tolerance) => FromFormula(tolerance, options.Method);

    private BuildResult FromFormula(double tolerance, BuildMethod method)
    {
        bool fits = Math.Abs(model.LogPeak) <= LargestLogPeak;
        WideNumber scale = fits ? new WideNumber(1) : peak;
        double Scaled(double size) => scale.Times(size).ToFinite();

        IEnumerable<double> mean = grid.Axes.Zip(model.Mean, (axis, at) => axis.Snap(at));
        BuildOptions fromPeak = options with
        {
            Tolerance = tolerance,
            Method = method,
            Pivots = [.. options.Pivots, [.. mean]],
            Remark = null,
            TimeLimit = TimeLeft,
        };
        string formula = DensityFormula.Of(model, fits ? model.LogPeak : 0);
        BuildResult built = TrainBuilder.Build(formula, grid, fromPeak, progress, cancellation);
        BuildReport report = built.Report;
        costs.Device += report.DeviceStats;
        costs.Evaluations += report.FunctionEvaluations;
        costs.Checking += TimeSpan.FromSeconds(report.CheckSeconds);

        TensorTrain train = new(ExactAlgebra.Combine([(scale, built.Train.Balanced)]), grid);
        MeasuredError error = report.Error with
        {
            Max = Scaled(report.Error.Max),
            Rms = Scaled(report.Error.Rms),
            RelativeL1 = Measured(train).RelativeL1,
        };
        double? bound = report.TruncationBound is double unscaled ? Scaled(unscaled) : null;
        return new BuildResult(train, report with { Error = error, TruncationBound = bound });
    }

    private MeasuredError Measured(TensorTrain train)
    {
        long start = Stopwatch.GetTimestamp();
        MeasuredError error = new DensityCheck(model, train, peak, options.Limits.Threads, cancellation).Run(
            options.Seed + (int)costs.Evaluations
        );
        costs.Checking += Stopwatch.GetElapsedTime(start);
        return error;
    }

    /// <summary>A try's report, by the caller's own tolerance and with the costs of all tries.</summary>
    private BuildReport Judged(BuildResult result)
    {
        BuildReport report = result.Report;
        MeasuredError error = report.Error;
        StopReason own = report.StopReason;
        bool isCap =
            own
            is StopReason.MaxRank
                or StopReason.MaxMemory
                or StopReason.MaxDegree
                or StopReason.FixedDegree
                or StopReason.TimeLimit;
        MeasuredError larger = error with { RelativeRms = Math.Max(error.RelativeRms, error.RelativeL1 ?? 0) };
        Findings findings = new(larger, [], own == StopReason.MissedFeature, own == StopReason.UncheckedFeatures);
        StopReason stop = options.Standard.Verdict(findings, isCap ? own : null);
        WideNumber cell = grid
            .Axes.Aggregate(new WideNumber(1), (volume, axis) => volume.Times(axis.Width))
            .Over(grid.PointCount);
        return report with
        {
            Tolerance = options.Tolerance,
            Norm = options.Norm,
            Attempts = [.. remarks, .. report.Attempts],
            FunctionEvaluations = costs.Evaluations,
            CheckSeconds = costs.Checking.TotalSeconds,
            Mass = result.Train.Sum().Times(cell).ToFinite(),
            Converged = stop == StopReason.Converged,
            Pointwise = options.Standard.IsPointwise(error),
            StopReason = stop,
            Counsel = new Advice(options, report.Method, error)
            {
                ToleranceMet = options.Standard.ToleranceMet(findings),
            }.For(stop, isCap),
            DeviceStats = costs.Device,
        };
    }
}
