namespace Qtt;

/// <summary>
/// A built train and its report. A build that does not converge still has both, so read
/// <see cref="BuildReport.Converged"/>.
/// </summary>
public sealed class BuildResult
{
    internal BuildResult(TensorTrain train, BuildReport report)
    {
        Train = train;
        Report = report;
    }

    /// <summary>The train.</summary>
    public TensorTrain Train { get; }

    /// <summary>How it was built, and its measured error.</summary>
    public BuildReport Report { get; }
}
