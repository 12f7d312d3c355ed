namespace Qtt;

/// <summary>A complex train from a rounding or a transform, and what that has cost.</summary>
/// <remarks>It keeps the trains that were rounded alive, to measure against; <see cref="Train"/> does not.</remarks>
public sealed partial class ComplexResult
{
    private readonly Approximation result;

    internal ComplexResult(Approximation result) => this.result = result;

    /// <summary>A bound on the Euclidean norm of its error, over its own norm. Round-off is left out.</summary>
    public double RelativeError => result.RelativeError;

    /// <summary>Whether a rank cap forced more to be discarded than the tolerance allows.</summary>
    public bool ReachedMaxRank => result.ReachedMaxRank;
}
