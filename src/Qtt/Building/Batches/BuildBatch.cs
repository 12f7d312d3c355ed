using Qtt.Building;
using Qtt.Problems;

namespace Qtt;

/// <summary>How one build of a batch ended: with a result, or with the error that it alone met.</summary>
public sealed class BatchItem
{
    internal BatchItem(BuildResult? result, BuildReport? report, Exception? error)
    {
        Result = result;
        Report = report;
        Error = error;
    }

    /// <summary>The result; null if the build failed.</summary>
    public BuildResult? Result { get; }

    /// <summary>Why it failed; null if it did not.</summary>
    public Exception? Error { get; }

    /// <summary>Stays where the result has been handed on and dropped.</summary>
    internal BuildReport? Report { get; }
}

/// <summary>
/// Many builds advanced together: in the same launches on a GPU, and spread over the cores on the CPU.
/// </summary>
public sealed class BuildBatch
{
    private BuildBatch(BatchMembers members)
    {
        Items = members.Items;
        DeviceStats = members.Stats;
    }

    /// <summary>One for each input, in their order.</summary>
    public IReadOnlyList<BatchItem> Items { get; }

    /// <summary>What the whole batch asked of the device.</summary>
    public DeviceStats DeviceStats { get; }

    /// <summary>
    /// Calls <paramref name="build"/> for each input, on several threads at once. It must build with the options that
    /// it is given, or a copy with changes, since they carry its share of the device. A batch too large for the device
    /// is split.
    /// </summary>
    public static BuildBatch Run<T>(
        IReadOnlyList<T> inputs,
        Func<T, BuildOptions, BuildResult> build,
        BuildOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(build);
        options ??= new BuildOptions();
        options.Validate();
        BatchMembers members = new(
            inputs.Count,
            (index, own) => Task.FromResult(build(inputs[index], own)),
            cancellation
        );
        ThreadedBatch.Run(members, members.All, options);
        return new BuildBatch(members);
    }

    /// <summary>
    /// Builds a formula for each setting of its parameters, which takes the place of the options' own. On a card, the
    /// recursions of <see cref="BuildMethod.Clenshaw"/> or <see cref="BuildMethod.Patched"/> then run as one program,
    /// which is far faster than a build to a thread.
    /// </summary>
    public static BuildBatch Sweep(
        string formula,
        Grid grid,
        IReadOnlyList<IReadOnlyDictionary<string, double>> settings,
        BuildOptions? options = null,
        CancellationToken cancellation = default
    ) => Sweep(Target.OfFormula(formula, grid), settings, options ?? new BuildOptions(), null, cancellation);

    /// <summary>Where results are handed on, from several threads, only their reports are kept.</summary>
    internal static BuildBatch Sweep(
        Target target,
        IReadOnlyList<IReadOnlyDictionary<string, double>> settings,
        BuildOptions options,
        Action<int, BuildResult>? handOn,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(settings);
        options.Validate();
        Task<BuildResult> Start(int index, BuildOptions own) =>
            TrainBuilder.Start(target, own with { Parameters = settings[index] }, null, cancellation);

        BatchMembers members = new(settings.Count, Start, cancellation) { HandOn = handOn };
        double digits = (target.Grid?.ModeSizes ?? target.Inputs[0].ModeSizes).Sum(mode => Math.Log2(mode));
        SweepRoute.Run(members, options, digits);
        return new BuildBatch(members);
    }
}
