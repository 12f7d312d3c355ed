using Qtt.Rounding;

namespace Qtt.Algebra;

/// <summary>What was rounded, kept to measure the result against.</summary>
internal abstract record Original
{
    public sealed record Sum(IReadOnlyList<Summand> Summands) : Original;

    /// <summary>A train in another layout of the same points.</summary>
    public sealed record Reordered(AnyTrain Train) : Original;

    /// <summary>Dense values, which were compared while in hand.</summary>
    public sealed record Dense(DenseComparison Comparison) : Original;
}
