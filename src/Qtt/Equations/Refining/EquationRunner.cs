using System.Diagnostics;
using Qtt.Building;
using Qtt.Methods;

namespace Qtt.Equations;

/// <summary>Runs an equation's refinement as a build's trials run, within its time, memory and devices.</summary>
internal sealed class EquationRunner : ITrialRunner
{
    /// <summary>If none is given. The last digits of a solution cost far more than those of a build.</summary>
    public const double DefaultTolerance = 1e-9;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Equation equation;
    private readonly BuildOptions options;
    private readonly EquationStandard standard;
    private readonly TrialLog log;
    private readonly Dictionary<Draft, Refined> results = new(ReferenceEqualityComparer.Instance);
    private Refinement? current;

    public EquationRunner(Equation equation, BuildOptions options)
    {
        this.equation = equation;
        this.options = options;
        standard = new(options.Tolerance, options.Norm);
        log = new(options, standard);
    }

    public int RouteCount => equation.RouteCount;

    /// <summary>The options with the default tolerance, after checking that an equation can use them.</summary>
    public static BuildOptions Checked(BuildOptions? options)
    {
        options ??= new();
        options.Validate();
        options.RequireNoneForDelegates();
        if (
            options
            is not {
                Method: BuildMethod.Auto,
                Rounding: RoundingMethod.Auto,
                Degree: null,
                Range: null,
                SeriesSettings.NeedsRecursion: false
            }
        )
        {
            throw new QttInputException(
                $"a solver chooses its own method and degrees, so it takes no {Setting.Method}, {Setting.Degree}, {Setting.Basis}, {Setting.Rounding} or {Setting.Range}"
            );
        }

        const int LeastDegree = 8;
        return options.MaxDegree < LeastDegree
            ? throw new QttInputException($"a solver needs a {Setting.MaxDegree} of at least {LeastDegree}")
            : options with
            {
                Tolerance = options.GivenTolerance ?? DefaultTolerance,
            };
    }

    public Solved[] Solve(IProgress<BuildProgress>? progress, CancellationToken cancellation)
    {
        ProgressFeed feed = new(progress);
        using Deadline deadline = options.StartClock(feed, cancellation);
        TrialLoop.Run(this, log, deadline.RunOn(options.DeviceToUse, feed)).Now();
        Refined refined = results[log.Result().Draft];
        BuildReport report = log.Best(clock.Elapsed, hasGrid: true).Report;
        return Array.ConvertAll(refined.Answers, answer => new Solved(
            ResultOf(answer, refined, report),
            answer.Level.Value,
            answer.Level.Error
        ));
    }

    public string MethodOf(Trial trial) => equation.Method;

    public Task<Ending> Run(Trial trial, RunContext run)
    {
        current = null;
        Effort effort = EffortOf(trial, run);
        if (trial.IsHasty)
        {
            return Task.FromResult<Ending>(results.Count > 0 ? new NothingNew() : Judged(Placeholder(), trial));
        }

        if (trial.IsCoarse || equation.Open(trial.Route, effort) is not { } space)
        {
            return Task.FromResult<Ending>(new NothingNew());
        }

        current = new(equation, standard, space, effort);
        return Task.FromResult<Ending>(
            current.Run() is { } refined
                ? Judged(refined, trial)
                : throw new MethodRefusedException($"{equation.Obstacle}")
        );
    }

    public Attempt? Salvage(Trial trial, RunContext run) =>
        current?.Results(EffortOf(trial, run) with { IsLate = true }) is { } refined ? Judged(refined, trial) : null;

    private Effort EffortOf(Trial trial, RunContext run) =>
        new(run, options, log.Costs, equation.Method) { MaxRank = trial.Restrict(options.LoadSettings).MaxRank };

    /// <summary>When the time is up before the first solve, the results are constants that are all error.</summary>
    private Refined Placeholder()
    {
        Grid grid = equation.Matrix.Grid;
        AnyTrain ones = AnyTrain.Ones(grid.ModeSizes, grid).With(History.None);
        Answer answer = new(equation.IsComplex ? ones.AsComplex : ones, ones.Sizes)
        {
            Level = (double.NaN, double.PositiveInfinity),
        };
        return new([.. Enumerable.Repeat(answer, equation.ResultCount)], null, StopReason.TimeLimit);
    }

    /// <summary>The worst result stands for them all.</summary>
    private Attempt Judged(Refined refined, Trial trial)
    {
        Answer worst = refined.Answers.MaxBy(answer => standard.Excess([answer]))!;
        Draft draft = new(equation.Method, refined.Space?.Plan ?? "nothing was solved in time", worst.Train.Parts)
        {
            Device = trial.Device.IsAccelerator ? trial.Device.Name : Device.Cpu.Name,
            Degree = refined.Space?.Degree ?? 0,
            Cap = trial.CapBeside(refined.Cap),
        };
        results[draft] = refined;
        MeasuredError error = EquationStandard.FiguresOf(worst);
        return new(draft, error, standard.Verdict(error, draft.Cap));
    }

    private BuildResult ResultOf(Answer answer, Refined refined, BuildReport ofWorst)
    {
        AnyTrain train = answer.Train;
        MeasuredError error = EquationStandard.FiguresOf(answer);
        StopReason stop = standard.Verdict(error, ofWorst.StopReason);
        BuildReport report = ofWorst with
        {
            Title = equation.Title,
            Method = equation.Method,
            Work = "a solve",
            Ranks = train.Ranks,
            MaxRank = train.MaxRank,
            Error = error,
            Converged = stop == StopReason.Converged,
            StopReason = stop,
            Pointwise = null,
        };
        report = report with { Counsel = report.Converged ? null : standard.AdviceOn(report, equation, refined) };

        Uncertainty known = refined.Space?.Uncertainty ?? new();
        KnownError whole = new KnownError(train.Sizes.Times(answer.Inherited), ErrorKind.Estimate, Blame.None(0))
        {
            Tolerance = equation
                .Operands.Select(operand => operand.KnownError.Tolerance)
                .Append(options.Tolerance)
                .Max(),
        }
            .During(Step.Equation)
            .At(train.KnownRms)
            .Plus(answer.Error)
            .During(Step.Equation)
            .At(train.KnownRms);

        // The report's advice then says more than a word on what was given.
        whole = report.Converged ? whole : whole with { Blame = whole.Blame with { Worst = Step.Failed } };
        History inherited = History.Inherited([known.History, .. equation.Operands.Select(operand => operand.History)]);
        return new(train, report, inherited with { Error = whole });
    }
}
