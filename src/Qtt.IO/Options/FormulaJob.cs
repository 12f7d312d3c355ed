using Qtt.Problems;

namespace Qtt.IO;

/// <summary>
/// A function's grid, or the trains whose grid applies, and how to build it. Its value may be complex.
/// </summary>
internal sealed record FormulaJob(
    string Formula,
    Grid? Grid,
    IReadOnlyDictionary<string, AnyTrain> Inputs,
    BuildOptions Options
)
{
    /// <summary>Whether the order of its grid is still to be chosen.</summary>
    public bool ChoosesOrder { get; private init; }

    /// <summary>What its results take from the inputs.</summary>
    public History Inherited => Target.Inherited;

    private Target Target => Target.OfFormula(Formula, Inputs, Grid) with { MayBeComplex = true };

    /// <summary>All but the parameters and the device.</summary>
    public static FormulaJob Read(Given given, string formula, IReadOnlyDictionary<string, AnyTrain> inputs)
    {
        BuildOptions options = given.ToBuild() with
        {
            Range = given.OneRange(Setting.Range),
            Pivots = given.Points(Setting.Pivot),
        };
        return new FormulaJob(formula, inputs.Count == 0 ? given.NewGrid() : null, inputs, options)
        {
            ChoosesOrder = inputs.Count == 0 && given.ChoosesOrder(),
        };
    }

    public FormulaJob On(Device device) => this with { Options = Options with { Device = device } };

    public FormulaJob With(NamedConstants parameters) =>
        this with
        {
            Options = Options with { Parameters = parameters.Reals, ComplexParameters = parameters.Complexes },
        };

    /// <summary>For a function in another language. Its time starts now.</summary>
    public FormulaJob ForCallable() => this with { Options = Options with { Evaluator = Options.NewEvaluator() } };

    /// <summary>
    /// Takes what such a function's front has found: calls that it made besides, and the values' noise.
    /// </summary>
    public void Hear(long otherCalls, double relativeNoise)
    {
        Options.Evaluator!.Budget.Count(otherCalls);

        // A logarithm's absolute error is the function's relative one.
        double size = Math.Max(1, Math.Abs(Options.Evaluator.Exponent * Math.Log(2)));
        relativeNoise *= Options.Logarithmic ? size : 1;
        Options.Evaluator.RelativeNoise = Math.Max(Options.Evaluator.RelativeNoise, relativeNoise);
    }

    /// <summary>In the best order for its parameters, if that was asked for.</summary>
    public FormulaJob InOrder(CancellationToken cancellation) =>
        ChoosesOrder ? this with { Grid = TrainBuilder.BestLayout(Formula, Grid!, Options, cancellation) } : this;

    /// <summary>Hands on each setting's result, from several threads, as soon as it is built.</summary>
    public BuildBatch Sweep(
        IReadOnlyList<IReadOnlyDictionary<string, double>> settings,
        Action<int, BuildResult> handOn,
        CancellationToken cancellation
    ) => BuildBatch.Sweep(Target, settings, Options, handOn, cancellation);

    public BuildResult Run(IProgress<BuildProgress>? progress, CancellationToken cancellation) =>
        TrainBuilder.Run(Target, Options, progress, cancellation);

    /// <summary>
    /// Builds a function in the formula's place. It takes the coordinates, or the real inputs' values in their order.
    /// </summary>
    public BuildResult Run(
        BatchFunction function,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    ) => TrainBuilder.Run(Target.OfDelegate(function, Arguments(), Grid), Options, progress, cancellation);

    public BuildResult Run(
        ComplexBatchFunction function,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    ) => TrainBuilder.Run(Target.OfDelegate(function, Arguments(), Grid), Options, progress, cancellation);

    private TensorTrain[] Arguments() => [.. Inputs.Values.Select(input => input.AsReal)];
}
