namespace Qtt;

/// <summary>How an error figure was found, from the surest way to the least sure.</summary>
public enum ErrorKind
{
    /// <summary>The train was compared with the function, as a build's result is.</summary>
    Measured,

    /// <summary>It follows by inequalities from errors and sizes that were measured.</summary>
    Bound,

    /// <summary>It rests on an estimate, such as a derivative's, or on cores from elsewhere.</summary>
    Estimate,
}

/// <summary>
/// A train's distance from the function that it stands for, through everything that it was made from.
/// </summary>
public sealed class TotalError
{
    internal TotalError() { }

    /// <summary>The RMS error over the grid.</summary>
    public double Rms { get; internal init; }

    /// <summary>The largest error at a grid point.</summary>
    public double Max { get; internal init; }

    /// <summary>The RMS error over the RMS value. It holds where those two are beyond the range of a double.</summary>
    public double RelativeRms { get; internal init; }

    /// <summary>How the figures were found.</summary>
    public ErrorKind Kind { get; internal init; }

    /// <summary>The figures, in a line.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{RelativeRms:0.0e+0} relative, {Rms:0.0e+0} RMS, {Max:0.0e+0} at most ({$"{Kind}".ToLowerInvariant()})"
        );
}
