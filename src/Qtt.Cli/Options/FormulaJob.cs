using Qtt.Inspection;
using Qtt.Rounding;

namespace Qtt.Cli.Options;

/// <summary>A formula with its grid, or with the stored trains whose grid applies.</summary>
internal sealed record FormulaJob(
    string Formula,
    Grid? Grid,
    IReadOnlyDictionary<string, AnyTrain> Inputs,
    BuildOptions Options
)
{
    /// <summary>Why the inputs that the formula uses are in doubt, if they are.</summary>
    public string? Warning { get; init; }

    /// <summary>If the inputs' grid is that of a spectrum, the note of where it came from.</summary>
    public string? Origin { get; init; }

    public FormulaJob On(Device device) => this with { Options = Options with { Device = device } };

    /// <summary>Hands on each setting's result, from several threads, as soon as it is built.</summary>
    public BuildBatch Sweep(
        IReadOnlyList<IReadOnlyDictionary<string, double>> settings,
        Action<int, BuildResult> handOn,
        CancellationToken cancellation
    ) => BuildBatch.Sweep(Target.OfAnyFormula(Formula, Inputs, Grid), settings, Options, handOn, cancellation);

    public BuildResult Run(IProgress<BuildProgress>? progress, CancellationToken cancellation) =>
        TrainBuilder.Run(Target.OfAnyFormula(Formula, Inputs, Grid), Options, progress, cancellation);
}
