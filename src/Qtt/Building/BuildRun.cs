using System.Diagnostics;
using Qtt.Algebra;
using Qtt.Analysis;
using Qtt.Checking;
using Qtt.Loaders;
using Qtt.Planning;

namespace Qtt.Building;

/// <summary>Tries the planner's routes in turn, checks each result, and keeps the first that converges or else the best.</summary>
internal sealed class BuildRun(Problem problem, BuildOptions options, IProgress<BuildProgress>? progress, Stopwatch clock)
{
    // A miss by less than this factor, with no cap reached, is worth one more try with a tighter budget. So is any
    // miss after sketched steps, whose loss was only estimated.
    private const double NearMiss = 1e4;
    private const double TightestTolerance = 1e-15;

    // When the ranks outgrow the memory, these give something to look at, quickly.
    private static readonly int[] RanksOfLastResort = [24, 4];

    private readonly List<Attempt> attempts = [];
    private readonly List<string> refusals = options.Remark is null ? [] : [options.Remark];
    private Device device = options.Device ?? Device.Cpu;
    private bool movedToCard;
    private DeviceStats stats = new();
    private TimeSpan checking;
    private long evaluations;

    public (TensorTrain Train, BuildReport Report) Run()
    {
        MethodRefusedException? refusal = null;
        foreach (Func<Recipe> route in Routes.For(problem, options))
        {
            try
            {
                if (Follow(route()))
                {
                    break;
                }
            }
            catch (MethodRefusedException refused)
            {
                refusal = refused;
                refusals.Add($"refused: {refused.Message}");
            }
        }

        Attempt best = attempts.MinBy(attempt => (attempt.Stop != StopReason.Converged, attempt.Error.RelativeRms))
            ?? throw refusal ?? new MethodRefusedException($"no method applies");
        return (best.Train, ReportOf(best));
    }

    /// <summary>Returns whether the search is over.</summary>
    private bool Follow(Recipe recipe)
    {
        if (attempts.Exists(attempt => attempt.Recipe.Method == recipe.Method && attempt.Recipe.Parts.Count + recipe.Parts.Count == 0))
        {
            return false;
        }

        try
        {
            Attempt first = Try(recipe, options, options.Tolerance, maySketch: true);
            double excess = first.Error.RelativeRms / options.Acceptable;
            bool tighten = excess < NearMiss && options.Tolerance > 100 * TightestTolerance;
            if (first.Stop is StopReason.ErrorTooLarge or StopReason.MissedFeature && (tighten || first.Sketched))
            {
                double factor = !tighten ? 1 : first.Stop == StopReason.MissedFeature ? 1000 : 30 * excess;
                Try(recipe, options, Math.Max(TightestTolerance, options.Tolerance / factor), maySketch: false);
            }

            return attempts[^1].Stop == StopReason.Converged;
        }
        catch (MemoryLimitException)
        {
            foreach (int rank in RanksOfLastResort.Where(_ => attempts.Count == 0))
            {
                try
                {
                    Try(recipe, options with { MaxRank = Math.Min(rank, options.MaxRank ?? rank) }, options.Tolerance, maySketch: true, StopReason.MaxMemory);
                }
                catch (MemoryLimitException)
                {
                    refusals.Add($"out of memory even at rank {rank}");
                }
            }

            return attempts.Count > 0 ? true : throw new DeviceException($"the {recipe.Method} method does not fit in memory at any rank; raise --max-memory or use a smaller grid");
        }
    }

    /// <summary>Work that proves large starts again on an automatic device's card, and on the CPU once more if the card fails.</summary>
    private Attempt Try(Recipe recipe, BuildOptions settings, double tolerance, bool maySketch, StopReason? forced = null)
    {
        while (true)
        {
            try
            {
                return TryOnDevice(recipe, settings, tolerance, maySketch, forced);
            }
            catch (WorthACardException large)
            {
                (device, movedToCard) = (large.Card, true);
            }
            catch (DeviceException failure) when (movedToCard)
            {
                refusals.Add($"{failure.Message}; went on on the CPU");
                (device, movedToCard) = (Device.Cpu, false);
            }
        }
    }

    private Attempt TryOnDevice(Recipe recipe, BuildOptions settings, double tolerance, bool maySketch, StopReason? forced)
    {
        TensorTrain train;
        Built built;
        LoadContext context;
        long before = problem.Evaluations;
        using (TrainEngine engine = new(device, settings.Limits, problem.Cancellation) { Method = settings.Rounding, MaySketch = maySketch })
        {
            context = new LoadContext(engine, settings, progress) { Device = device };
            try
            {
                built = recipe.BuildOn(problem.Whole, context, new Budget(0, tolerance));
                train = Download(recipe, built);
            }
            finally
            {
                stats += engine.Workspace.Stats;
                evaluations += context.Evaluations + problem.Evaluations - before;
            }
        }

        TimeSpan start = clock.Elapsed;
        (MeasuredError error, bool missed) = ErrorCheck.Measure(problem.Whole, train, options.Acceptable, options.Seed, problem.Cancellation);
        checking += clock.Elapsed - start;
        bool small = error.RelativeRms <= options.Acceptable;
        StopReason stop = small && !missed ? StopReason.Converged : forced ?? context.Limit ?? (small ? StopReason.MissedFeature : StopReason.ErrorTooLarge);
        attempts.Add(new Attempt(recipe, train, error, stop, context.Degree, built.Bound, context.Engine.HasSketched, device.Name));
        return attempts[^1];
    }

    private TensorTrain Download(Recipe recipe, Built built)
    {
        try
        {
            return new TensorTrain(built.Train.Download(), problem.Grid);
        }
        catch (QttInputException overflow)
        {
            // The function is finite, so the fault is the method's: a basis that grows on the range, as a rule.
            throw new MethodRefusedException($"the {recipe.Method} method diverged ({overflow.Message}); try --method auto with the default basis");
        }
    }

    private BuildReport ReportOf(Attempt best)
    {
        string method = options.Method == BuildMethod.Auto ? best.Recipe.Methods : options.Method.Name();
        return new BuildReport
        {
            Tolerance = options.Tolerance,
            Method = method,
            Plan = best.Recipe.ToString(),
            Attempts = [.. refusals, .. attempts.Where(attempt => !ReferenceEquals(attempt, best)).Select(attempt =>
                FormattableString.Invariant($"{attempt.Recipe.Methods}: relative RMS error {attempt.Error.RelativeRms:0.0e+0}{(attempt.Stop == StopReason.MissedFeature ? ", feature missed" : "")}"))],
            Device = best.Device,
            Degree = best.Degree,
            Ranks = best.Train.Ranks,
            MaxRank = best.Train.MaxRank,
            FunctionEvaluations = evaluations,
            Seconds = (clock.Elapsed - checking).TotalSeconds,
            CheckSeconds = checking.TotalSeconds,
            Error = best.Error,
            TruncationBound = best.Bound is double bound && double.IsFinite(bound) ? bound : null,
            Converged = best.Stop == StopReason.Converged,
            StopReason = best.Stop,
            Advice = Advice.For(best.Stop, method, best.Error, problem.Grid, options),
            DeviceStats = stats,
        };
    }

    private sealed record Attempt(Recipe Recipe, TensorTrain Train, MeasuredError Error, StopReason Stop, int Degree, double? Bound, bool Sketched, string Device);
}
