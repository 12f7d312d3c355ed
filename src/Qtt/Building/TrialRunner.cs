using Qtt.Checking;
using Qtt.Methods;
using Qtt.Planning;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Building;

/// <summary>Runs a build's trials by the planner's routes, and checks their results against the function.</summary>
/// <param name="problem">The function, under the run's own deadline.</param>
/// <param name="pose">Gives it afresh under another, since a problem's analysis ends with its deadline.</param>
/// <param name="options">The caller's.</param>
/// <param name="costs">Takes what each trial costs.</param>
internal sealed class TrialRunner(
    Problem problem,
    Func<CancellationToken, Problem> pose,
    BuildOptions options,
    BuildCosts costs
) : ITrialRunner
{
    private readonly Lazy<Recipe>[] routes = Routes.For(problem, options.LoadSettings);
    private bool wasSearchedForPoles;
    private string method = options.Method.Name();

    // The running trial's latest train for the whole function.
    private Draft? latest;

    public int RouteCount => routes.Length;

    public RankOutlook Outlook { get; } = new(problem.Whole, options.LoadSettings);

    public string MethodOf(Trial trial) => method;

    public async Task<Ending> Run(Trial trial, RunContext run)
    {
        latest = null;
        if (trial.IsHasty)
        {
            Draft hasty = await InHaste(pose(run.Deadline), trial, run);
            return Check(pose(run.Cancellation), hasty, trial, run.Feed);
        }

        if (!wasSearchedForPoles)
        {
            problem.RequireFinite();
            wasSearchedForPoles = true;
        }

        Recipe recipe = trial.IsCoarse ? Routes.Coarse(problem, options.LoadSettings) : routes[trial.Route].Value;
        if (!trial.IsCoarse && HasHadItsTurn(recipe, trial.Route))
        {
            return new NothingNew();
        }

        latest = await Load(problem, recipe, SettingsOf(trial), trial, run);
        Attempt attempt = Check(problem, latest, trial, run.Feed);
        bool mayTryOthers = trial is { RankOfLastResort: null, Ceiling: null } && trial.Route + 1 < RouteCount;
        if (mayTryOthers && attempt.Stop == StopReason.MaxRank && !latest.IsHopeless)
        {
            int cap = SettingsOf(trial).MaxRank ?? CrossOutlook.DefaultMaxRank;
            bool isHopeless = Outlook.Exceeds(cap, RankOutlook.WidestBond(latest.Train.Ranks.Append(1)));
            attempt = attempt with { Draft = latest with { IsHopeless = isHopeless } };
        }

        // A looser tolerance would not lead to a coarse train.
        return trial.IsCoarse ? attempt with { ToleranceMet = double.PositiveInfinity } : attempt;
    }

    public Attempt? Salvage(Trial trial, RunContext run) =>
        latest is null ? null : Check(pose(run.Deadline), latest, trial, run.Feed);

    private static TensorTrain Download(Recipe recipe, Built built, Grid grid)
    {
        try
        {
            return new TensorTrain(built.Train.Download(), grid);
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

    /// <summary>The routes overlap.</summary>
    private bool HasHadItsTurn(Recipe recipe, int route) =>
        routes.Take(route).Any(earlier => earlier.IsValueCreated && earlier.Value.IsSamePlanAs(recipe));

    private LoadSettings SettingsOf(Trial trial)
    {
        LoadSettings settings = trial.Restrict(options.LoadSettings);
        return problem.Parts is null ? settings : settings with { MaxRank = AnyTrain.CapOfParts(settings.MaxRank) };
    }

    /// <summary>A named method is kept. Else cross interpolation has something to show soonest.</summary>
    private async Task<Draft> InHaste(Problem posed, Trial trial, RunContext run)
    {
        if (trial.IsConstant)
        {
            return MeanOf(posed.Whole);
        }

        LoadSettings settings = SettingsOf(trial);
        settings = settings.IsFree && posed.Series is null ? settings with { Method = BuildMethod.Cross } : settings;
        return await Load(posed, Routes.For(posed, settings)[0].Value, settings, trial, run);
    }

    private Draft MeanOf(GridFunction function)
    {
        const int Points = 64;
        const string Plan = "mean: the build was stopped before any better train, so this is a constant";
        double[] Sample() =>
            function.Evaluate(function.Uniform(function.Afford(Points, 1.0 / 4), new Random(options.Seed)));

        // These few calls come from those that were kept for the check.
        double[] values = function.Checking(Sample);
        TensorTrain mean = TensorTrain.Constant(values.Sum(value => value / values.Length), problem.Grid);
        return new Draft("mean", Plan, mean) { Device = Device.Cpu.Name };
    }

    private async Task<Draft> Load(Problem posed, Recipe recipe, LoadSettings settings, Trial trial, RunContext run)
    {
        Draft DraftOf(TensorTrain train) => new(recipe.Methods, recipe.ToString(), train) { Device = run.Device.Name };
        void Keep(BalancedTrain train) => latest = DraftOf(new TensorTrain(train, posed.Grid));

        method = recipe.Method;
        RunContext ofEngine = options.Shared is null ? run : run with { Device = Device.Cpu };
        using TrainEngine engine = ofEngine.OpenEngine(options.Limits, options.Rounding, maySketch: trial.Retries == 0);
        LoadContext context = new(run, engine, settings)
        {
            Shared = options.Shared,
            Suspects = new Suspects(posed.Grid, trial.Suspects),
            Outlook = trial is { RankOfLastResort: null, Ceiling: null } ? Outlook : null,
            KeepDraft = options is { TimeLimit: null, MaxEvaluations: null } ? null : Keep,
        };
        run.Feed.Error = null;
        if (recipe.Methods == Recipe.Exact)
        {
            context.RequireOwnDevice();
        }

        long evaluationsBefore = posed.Evaluations;
        try
        {
            Built built = await recipe.BuildOn(posed.Whole, context, new Budget(0, trial.Tolerance));
            return DraftOf(Download(recipe, built, posed.Grid)) with
            {
                Cap = trial.CapBeside(context.Limit),
                IsHopeless = context.IsHopeless,
                Degree = context.Degree,
                Patches = context.Patches,
                TruncationBound = built.Bound,
                RestsOnGuess = engine.HasSketched,
                TakesPivots = recipe.Function.IsWhole && recipe.Function.CallsDelegate && posed.Grid.Dimensions > 1,
            };
        }
        finally
        {
            costs.Device += engine.Workspace.Stats;
            costs.Evaluations += context.Evaluations + posed.Evaluations - evaluationsBefore;
        }
    }

    private Attempt Check(Problem posed, Draft draft, Trial trial, ProgressFeed feed)
    {
        if (feed.IsDue)
        {
            feed.Report("check", 1, 0, draft.Train.Ranks);
        }

        int threads = options.Limits.Threads;
        long before = posed.Evaluations;
        Findings findings = costs.OfCheck(() =>
            ErrorCheck.Measure(
                posed.Whole,
                draft.Train,
                options.Acceptable,
                options.Seed,
                threads,
                trial.Suspects,
                options.Evaluator?.Budget.SecondsOfCheck ?? double.PositiveInfinity
            )
        );
        costs.EvaluationsOfChecks += posed.Evaluations - before;
        return options.Standard.Judge(draft, findings) with { Worst = findings.Worst };
    }
}
