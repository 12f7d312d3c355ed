using System.Diagnostics;
using Qtt.Checking;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Planning;
using Qtt.Rounding;

namespace Qtt.Building;

/// <summary>Runs trials, checks their results, and counts what they cost.</summary>
internal sealed class TrialRunner(Problem problem, BuildOptions options, IProgress<BuildProgress>? progress)
{
    // A series of a higher degree is too slow for a trial that could only better a converged result.
    private const int CeilingOfDegree = 512;

    private readonly Lazy<Recipe>[] routes = Routes.For(problem, options.LoadSettings);
    private readonly Dictionary<string, int> plansTried = [];

    public int RouteCount => routes.Length;

    public BuildCosts Costs { get; } = new();

    public async Task<Ending> Run(Trial trial)
    {
        try
        {
            return await Run(trial, routes[trial.Route].Value);
        }
        catch (MethodRefusedException reason)
        {
            return new Refusal(reason);
        }
        catch (DeviceException failure) when (trial.IsOnChosenCard)
        {
            return new CardFailure(failure.Message);
        }
        catch (MemoryLimitException)
        {
            return new OutOfMemory(routes[trial.Route].Value.Method);
        }
    }

    private async Task<Ending> Run(Trial trial, Recipe recipe)
    {
        // The routes overlap. A loader alone is the same plan whatever the reason given.
        string plan = recipe.Parts.Count == 0 ? recipe.Method : recipe.ToString();
        if (plansTried.TryGetValue(plan, out int route) && route != trial.Route)
        {
            return new NothingNew();
        }

        plansTried[plan] = trial.Route;
        (LoadContext context, TensorTrain? train, double? bound) = await Load(trial, recipe);
        if (train is null)
        {
            return new OutgrewCpu(context.WantedCard!);
        }

        long start = Stopwatch.GetTimestamp();
        Findings findings = ErrorCheck.Measure(
            problem.Whole,
            train,
            options.Acceptable,
            options.Seed,
            options.Limits.Threads
        );
        Costs.Checking += Stopwatch.GetElapsedTime(start);
        problem.Suspects.Add(findings.Worst);

        StopReason? cap = trial.RankOfLastResort is null ? context.Limit : StopReason.MaxMemory;
        return new Attempt(recipe, train, findings.Error, options.Standard.Verdict(findings, cap))
        {
            ReachedCap = cap is not null,
            IsHopeless = context.IsHopeless,
            Device = trial.Device.Name,
            Degree = context.Degree,
            Patches = context.Patches,
            TruncationBound = bound,
            WasSketched = context.Engine.HasSketched,
        };
    }

    private LoadSettings SettingsOf(Trial trial)
    {
        LoadSettings settings = options.LoadSettings with { PointFactor = trial.PointFactor };
        if ((trial.RankOfLastResort ?? trial.Ceiling) is int rank)
        {
            settings = settings with { MaxRank = Math.Min(rank, settings.MaxRank ?? rank) };
        }

        int degree = Math.Min(CeilingOfDegree, settings.Series.MaxDegree ?? CeilingOfDegree);
        return trial.Ceiling is null
            ? settings
            : settings with
            {
                Series = settings.Series with { MaxDegree = degree },
            };
    }

    /// <summary>There is no train if the work was abandoned for a card.</summary>
    private async Task<(LoadContext Context, TensorTrain? Train, double? Bound)> Load(Trial trial, Recipe recipe)
    {
        using TrainEngine engine = new(
            options.Shared is null ? trial.Device : Device.Cpu,
            options.Limits,
            problem.Cancellation
        )
        {
            Method = options.Rounding,
            MaySketch = !trial.IsRetry,
        };
        LoadContext context = new(engine, SettingsOf(trial), progress)
        {
            Device = trial.Device,
            Shared = options.Shared,
        };
        if (recipe.Methods == Recipe.Exact)
        {
            context.RequireOwnDevice();
        }

        long evaluationsBefore = problem.Evaluations;
        try
        {
            Built built = await recipe.BuildOn(problem.Whole, context, new Budget(0, trial.Tolerance));
            return (context, context.IsAbandoned ? null : Download(recipe, built), built.Bound);
        }
        catch (Exception failure) when (context.IsAbandoned && failure is not OperationCanceledException)
        {
            // What goes wrong while abandoned work winds down says nothing of the function.
            return (context, null, null);
        }
        finally
        {
            Costs.Device += engine.Workspace.Stats;
            Costs.Evaluations += context.Evaluations + problem.Evaluations - evaluationsBefore;
        }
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
            throw new MethodRefusedException(
                $"the {recipe.Method} method diverged ({overflow.Message}); try --method auto with the default basis"
            );
        }
    }
}

/// <summary>What all the trials of a build have cost so far.</summary>
internal sealed class BuildCosts
{
    public DeviceStats Device { get; set; } = new();

    public long Evaluations { get; set; }

    public TimeSpan Checking { get; set; }
}
