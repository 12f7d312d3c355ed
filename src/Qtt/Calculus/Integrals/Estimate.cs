namespace Qtt;

/// <summary>A result of analysis, and how far to trust it.</summary>
/// <typeparam name="T">A number, or the train of a marginal.</typeparam>
public sealed class Estimate<T>
{
    internal Estimate(T value, WideNumber error, string? warning)
    {
        Value = value;
        Error = error;
        Warning = warning;
    }

    /// <summary>The result.</summary>
    public T Value { get; }

    /// <summary>
    /// Its absolute error, from the grid and from the train; for a train, the RMS value over its points. It is an
    /// estimate, and not a bound.
    /// </summary>
    public WideNumber Error { get; }

    /// <summary>Why the result is not to be trusted; null if it is.</summary>
    public string? Warning { get; }
}
