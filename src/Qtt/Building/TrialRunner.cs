using System.Diagnostics;
using Qtt.Checking;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Planning;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Building;

/// <summary>Runs trials, checks their results, and counts what they cost.</summary>
internal sealed class TrialRunner(Problem problem, BuildOptions options, ProgressFeed feed, BuildCosts costs)
{
    // A series of a higher degree is too slow for a trial that could only better a converged result.
    private const int CeilingOfDegree = 512;
    private const int DegreeOfLastResort = 128;

    private readonly Lazy<Recipe>[] routes = Routes.For(problem, options.LoadSettings);
    private readonly Dictionary<string, int> plansTried = [];
    private readonly RankOutlook outlook = new(problem.Whole, options.LoadSettings);

    public int RouteCount => routes.Length;

    /// <summary>The latest train for the whole function, until it has been checked.</summary>
    public Draft? Draft { get; private set; }

    public RankOutlook Outlook => outlook;

    public async Task<Ending> Run(Trial trial)
    {
        Ending ending = await Load(trial);
        if (ending is not Draft draft)
        {
            Draft = null;
            return ending;
        }

        Attempt attempt = Check(draft);
        bool mayTryOthers = trial is { RankOfLastResort: null, Ceiling: null } && trial.Route + 1 < RouteCount;
        if (mayTryOthers && attempt.Stop == StopReason.MaxRank && !draft.IsHopeless)
        {
            int cap = SettingsOf(trial).MaxRank ?? CrossOutlook.DefaultMaxRank;
            bool isHopeless = outlook.Exceeds(cap, RankOutlook.WidestBond(draft.Train.Ranks.Append(1)));
            attempt = attempt with { Draft = draft with { IsHopeless = isHopeless } };
        }

        // A looser tolerance would not lead to a coarse train.
        Draft = null;
        return trial.IsCoarse ? attempt with { ToleranceMet = double.PositiveInfinity } : attempt;
    }

    /// <summary>Builds, without a check.</summary>
    public async Task<Ending> Load(Trial trial)
    {
        try
        {
            Recipe recipe = trial.IsCoarse ? Routes.Coarse(problem, options.LoadSettings) : routes[trial.Route].Value;
            return trial.IsCoarse || IsNew(trial, recipe) ? await Load(trial, recipe) : new NothingNew();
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
        catch (OutOfReachException)
        {
            return new OutOfReach();
        }
    }

    public Attempt Check(Draft draft)
    {
        if (feed.IsDue)
        {
            feed.Report("check", 1, 0, draft.Train.Ranks);
        }

        long start = Stopwatch.GetTimestamp();
        try
        {
            Findings findings = ErrorCheck.Measure(
                problem.Whole,
                draft.Train,
                options.Acceptable,
                options.Seed,
                options.Limits.Threads
            );
            problem.Suspects.Add(findings.Worst);
            return new Attempt(draft, findings.Error, options.Standard.Verdict(findings, draft.Cap))
            {
                ToleranceMet = options.Standard.ToleranceMet(findings),
            };
        }
        finally
        {
            costs.Checking += Stopwatch.GetElapsedTime(start);
        }
    }

    /// <summary>The routes overlap. A loader alone is the same plan whatever the reason given.</summary>
    private bool IsNew(Trial trial, Recipe recipe)
    {
        string plan = recipe.Parts.Count == 0 ? recipe.Method : recipe.ToString();
        return plansTried.TryAdd(plan, trial.Route) || plansTried[plan] == trial.Route;
    }

    private LoadSettings SettingsOf(Trial trial)
    {
        LoadSettings settings = options.LoadSettings with { PointFactor = trial.PointFactor };
        if ((trial.RankOfLastResort ?? trial.Ceiling) is int rank)
        {
            settings = settings with { MaxRank = Math.Min(rank, settings.MaxRank ?? rank) };
        }

        // The parts of a complex train have twice its ranks.
        if (problem.Parts is not null && settings.MaxRank is int complexRank)
        {
            settings = settings with { MaxRank = (int)Math.Min(int.MaxValue, 2L * complexRank) };
        }

        if (trial is { RankOfLastResort: not null, CauseOfLastResort: StopReason.MaxRank })
        {
            // The result is only for looking at, and at so low a rank a high degree would add nothing but time.
            settings = settings with
            {
                Series = settings.Series with
                {
                    MaxDegree = Math.Min(DegreeOfLastResort, settings.Series.MaxDegree ?? DegreeOfLastResort),
                },
                IsForLookingAt = true,
            };
        }

        int degree = Math.Min(CeilingOfDegree, settings.Series.MaxDegree ?? CeilingOfDegree);
        return trial.Ceiling is null
            ? settings
            : settings with
            {
                Series = settings.Series with { MaxDegree = degree },
            };
    }

    private async Task<Ending> Load(Trial trial, Recipe recipe)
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
        engine.Workspace.WhileCompiling = feed.ReportCompiling;
        LoadContext context = new(engine, SettingsOf(trial), feed)
        {
            Device = trial.Device,
            Shared = options.Shared,
            Outlook = trial is { RankOfLastResort: null, Ceiling: null } ? outlook : null,
            KeepDraft = options.TimeLimit is null ? null : Keep,
        };
        void Keep(BalancedTrain train) =>
            Draft = new Draft(recipe, new TensorTrain(train, problem.Grid)) { Device = trial.Device.Name };

        feed.Error = null;
        if (recipe.Methods == Recipe.Exact)
        {
            context.RequireOwnDevice();
        }

        long evaluationsBefore = problem.Evaluations;
        try
        {
            Built built = await recipe.BuildOn(problem.Whole, context, new Budget(0, trial.Tolerance));
            if (context.WantedCard is { } card)
            {
                return new OutgrewCpu(card);
            }

            Draft = new Draft(recipe, Download(recipe, built))
            {
                Cap = trial.RankOfLastResort is null ? context.Limit : trial.CauseOfLastResort,
                IsHopeless = context.IsHopeless,
                Device = trial.Device.Name,
                Degree = context.Degree,
                Patches = context.Patches,
                TruncationBound = built.Bound,
                WasSketched = engine.HasSketched,
            };
            return Draft;
        }
        catch (Exception failure) when (context.IsAbandoned && failure is not OperationCanceledException)
        {
            // What goes wrong while abandoned work winds down says nothing of the function.
            return new OutgrewCpu(context.WantedCard!);
        }
        finally
        {
            costs.Device += engine.Workspace.Stats;
            costs.Evaluations += context.Evaluations + problem.Evaluations - evaluationsBefore;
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
                $"the {recipe.Method} method diverged ({overflow.Message})",
                $"{Setting.Method.At(BuildMethod.Auto)} with the default basis"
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
