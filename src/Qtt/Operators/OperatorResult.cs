namespace Qtt;

/// <summary>
/// A function of an operator. There are no entries to measure it against, so it carries a bound and no measured error.
/// If the time or the memory runs out, it is the best so far or a quick one of low rank, with its own bound.
/// </summary>
/// <typeparam name="T">An operator for f(A); a train for f(A)·v.</typeparam>
public sealed class OperatorResult<T>
{
    internal OperatorResult(T value, int degree, double relativeErrorBound, bool converged)
    {
        Value = value;
        Degree = degree;
        RelativeErrorBound = relativeErrorBound;
        Converged = converged;
    }

    /// <summary>The result.</summary>
    public T Value { get; }

    /// <summary>The degree of the series.</summary>
    public int Degree { get; }

    /// <summary>
    /// The summed discarded norms plus the series' largest sampled error, over the result's norm. Round-off is not
    /// counted.
    /// </summary>
    public double RelativeErrorBound { get; }

    /// <summary>Whether that bound is at most max(tolerance, 1e-11).</summary>
    public bool Converged { get; }
}
