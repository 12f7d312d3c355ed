namespace Qtt;

/// <summary>A complex train from a rounding or a transform, and what that has cost.</summary>
public sealed class ComplexResult
{
    internal ComplexResult(ComplexTrain train, double relativeError, bool reachedMaxRank)
    {
        Train = train;
        RelativeError = relativeError;
        ReachedMaxRank = reachedMaxRank;
    }

    /// <summary>The train.</summary>
    public ComplexTrain Train { get; }

    /// <summary>A bound on the Euclidean norm of its error, over its own norm. Round-off is left out.</summary>
    public double RelativeError { get; }

    /// <summary>Whether a rank cap forced more to be discarded than the tolerance allows.</summary>
    public bool ReachedMaxRank { get; }

    internal ComplexResult With(ComplexTrain train) => new(train, RelativeError, ReachedMaxRank);
}
