using System.Diagnostics;
using Qtt.Building;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Planning;
using Qtt.Problems;
using Qtt.Reordering;

namespace Qtt;

/// <summary>
/// Builds functions into trains. Every call measures its result's error against the function. Bad input throws
/// <see cref="QttInputException"/>, and a failed device <see cref="DeviceException"/>. Delegates and progress run on
/// one thread at a time.
/// </summary>
public static partial class TrainBuilder
{
    /// <summary>Builds a formula, such as <c>exp(-sum(x)^2)</c>, on a grid.</summary>
    public static BuildResult Build(
        string formula,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Run(Target.OfFormula(formula, grid), options, progress, cancellation);

    /// <summary>Builds a function of one variable.</summary>
    public static BuildResult Build(
        Func<double, double> function,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        RequireOneVariable(grid);
        return Build(Batched.Of(function), grid, options, progress, cancellation);
    }

    /// <summary>Builds a function of a point.</summary>
    public static BuildResult Build(
        PointFunction function,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(function);
        ArgumentNullException.ThrowIfNull(grid);
        return Build(Batched.Of(function, grid.Dimensions), grid, options, progress, cancellation);
    }

    /// <summary>Builds a function that evaluates many points in one call.</summary>
    public static BuildResult Build(
        BatchFunction function,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Run(Target.OfDelegate(function, [], grid), options, progress, cancellation);

    /// <summary>Builds a formula that names stored trains, such as <c>log(1+g^2)</c>, on their grid.</summary>
    public static BuildResult Compose(
        string formula,
        IReadOnlyDictionary<string, TensorTrain> inputs,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        Dictionary<string, AnyTrain> trains = inputs.ToDictionary(
            input => input.Key,
            input => TensorTrain.WorkableOf(input.Value, cancellation)
        );
        return Run(Target.OfFormula(formula, trains, null), options, progress, cancellation);
    }

    /// <summary>Applies a function to every entry of a train.</summary>
    public static BuildResult Compose(
        Func<double, double> function,
        TensorTrain argument,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Run(Target.OfDelegate(Batched.Of(function), [argument], null), options, progress, cancellation);

    /// <summary>Applies a series with given coefficients to every entry of a train.</summary>
    public static BuildResult Compose(
        Series series,
        TensorTrain argument,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(series);
        BatchFunction function = (points, values) => series.Evaluate(points, null).CopyTo(values);
        Target target = Target.OfDelegate(function, [argument], null) with { Series = series };
        return Run(target, options, progress, cancellation);
    }

    /// <summary>
    /// Applies a function of several values to the matching entries of as many trains. With Clenshaw, this is a
    /// tensor-product expansion.
    /// </summary>
    public static BuildResult Compose(
        PointFunction function,
        IReadOnlyList<TensorTrain> arguments,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(arguments);
        Target target = Target.OfDelegate(Batched.Of(function, arguments.Count), arguments, null);
        return Run(target, options, progress, cancellation);
    }

    /// <summary>
    /// The grid's points in the layout that promises a formula the lowest ranks, judged from its structure and from
    /// small samples of its values. Nothing is built.
    /// </summary>
    public static Grid BestLayout(
        string formula,
        Grid grid,
        BuildOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(grid);
        options ??= new BuildOptions();
        options.Validate();
        Target target = Target.OfFormula(formula, new Grid(grid.Axes)) with { MayBeComplex = true };
        Problem problem = Rescaling.InRange(target.Pose(options.Givens, cancellation), cancellation);
        Grid best = FormulaOrder.Best(problem, options.Tolerance);
        return problem.Parts is null ? best : best.WithoutPartAxis();
    }

    private static void RequireOneVariable(Grid grid)
    {
        if (grid is { Dimensions: > 1 })
        {
            throw new QttInputException($"the function has one argument, but the grid has {grid.Dimensions} variables");
        }
    }

    internal static BuildResult Run(
        Target target,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    ) => Start(target, options, progress, cancellation).Now();

    /// <summary>The task is complete at once, unless the options name a shared expander.</summary>
    internal static async Task<BuildResult> Start(
        Target target,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        Stopwatch clock = Stopwatch.StartNew();
        options ??= new BuildOptions();
        options.Validate();
        if (target.Formula is not null)
        {
            options.RequireNoneForDelegates();
        }

        Evaluator evaluator = options.Evaluator ?? options.NewEvaluator();
        options = options with { Evaluator = evaluator };
        Composition composition = new(target, options, cancellation);
        TrialLog log = await new BuildRun(
            composition.Target,
            composition.Options,
            new ProgressFeed(progress),
            cancellation
        ).Run();
        (TensorTrain train, BuildReport report) = log.Best(clock.Elapsed, hasGrid: target.Grid is not null);
        if (log.Exponent != 0)
        {
            train = new TensorTrain(
                train.Balanced with
                {
                    Exponent = train.Balanced.Exponent + log.Exponent,
                },
                train.Grid
            );
            report = report.Times(new WideNumber(1, log.Exponent));
        }

        AnyTrain result = log.IsComplex
            ? AnyTrain.OfParts(train).InLayout(target.Grid!, cancellation)
            : InGrid(train, target.Grid).Any;
        report = report with
        {
            Formula = target.Formula,
            Parameters = ByName(options.Parameters),
            ComplexParameters = ByName(options.ComplexParameters),
            Ranks = result.Ranks,
            MaxRank = result.MaxRank,
        };
        report = composition.Excused(report);
        History history = target.Inherited with { Error = composition.ErrorOf(result, report) };
        report = report with
        {
            CheckSeconds = clock.Elapsed.TotalSeconds - report.Seconds,
            TotalEvaluations = target.Formula is null ? evaluator.Budget.Calls : report.TotalEvaluations,
        };
        return new BuildResult(result, report, history);
    }

    private static SortedDictionary<string, T> ByName<T>(IReadOnlyDictionary<string, T> values) =>
        new(values.ToDictionary(), StringComparer.Ordinal);

    private static TensorTrain InGrid(TensorTrain unfused, Grid? grid) =>
        grid is { IsFused: true } ? Rearrangement.To(unfused, grid) : unfused.WithGrid(grid);
}
