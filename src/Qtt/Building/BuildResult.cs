using Qtt.Rounding;

namespace Qtt;

/// <summary>
/// A built train and its report. A build that does not converge still has both, so read
/// <see cref="BuildReport.Converged"/>.
/// </summary>
public sealed class BuildResult
{
    internal BuildResult(AnyTrain train, BuildReport report)
    {
        Any = train;
        Report = report;
    }

    /// <summary>The train.</summary>
    public TensorTrain Train => Any.Shape;

    /// <summary>How it was built, and its measured error.</summary>
    public BuildReport Report { get; }

    /// <summary>It is complex only for a caller within the project that has asked for either kind.</summary>
    internal AnyTrain Any { get; }
}
