namespace Qtt;

/// <summary>
/// A function of an operator, or the solution of an equation in one. There are no values to sample it against, so the
/// first has a bound on its error, and the second its distance from a coarser solve. If the time or the memory runs
/// out, it is the best so far or a quick one of low rank, with its own error.
/// </summary>
/// <typeparam name="T">An operator for f(A), and else a train.</typeparam>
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

    /// <summary>The degree of the series, or the most that a variable of an equation has in all its cells.</summary>
    public int Degree => Report.Degree;

    /// <summary>
    /// For a function, the summed discarded norms, the series' largest sampled error and an estimate of round-off, over
    /// the result's norm. The result's own <c>Error</c> adds those of the operator and the train.
    /// </summary>
    public double RelativeErrorBound => Report.Error.RelativeRms;

    /// <summary>Whether that bound is at most max(tolerance, 1e-11), or with no tolerance given is round-off.</summary>
    public bool Converged => Report.Converged;
}
