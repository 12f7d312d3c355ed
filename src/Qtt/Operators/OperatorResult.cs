namespace Qtt;

/// <summary>
/// A function of an operator. There are no entries to measure it against, so it carries a bound and no measured error.
/// If the time or the memory runs out, it is the best so far or a quick one of low rank, with its own bound.
/// </summary>
/// <typeparam name="T">An operator for f(A); a train for f(A)·v.</typeparam>
public sealed class OperatorResult<T>
{
    internal OperatorResult(T value, BuildReport report)
    {
        Value = value;
        Report = report;
    }

    /// <summary>The result.</summary>
    public T Value { get; }

    /// <summary>How it was made, and what to try if it did not converge.</summary>
    public BuildReport Report { get; }

    /// <summary>The degree of the series.</summary>
    public int Degree => Report.Degree;

    /// <summary>
    /// The summed discarded norms, the series' largest sampled error and an estimate of round-off, over the result's
    /// norm. The result's own <c>Error</c> adds those of the operator and the train.
    /// </summary>
    public double RelativeErrorBound => Report.Error.RelativeRms;

    /// <summary>Whether that bound is at most max(tolerance, 1e-11), or with no tolerance given is round-off.</summary>
    public bool Converged => Report.Converged;
}
