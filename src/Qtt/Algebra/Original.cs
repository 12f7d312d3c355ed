using Qtt.Rounding;

namespace Qtt.Algebra;

/// <summary>What was rounded, kept to measure the result against.</summary>
internal abstract record Original
{
    /// <summary>Whether it can be measured against without forming a product, whose ranks multiply.</summary>
    public virtual bool IsAtHand => true;

    public sealed record Sum(IReadOnlyList<Summand> Summands) : Original
    {
        public override bool IsAtHand => Summands.All(summand => summand.Factor is null || summand.IsRealAndEntrywise);
    }

    /// <summary>A train in another layout of the same points.</summary>
    public sealed record Reordered(AnyTrain Train) : Original;

    /// <summary>Dense values, which were compared while in hand.</summary>
    public sealed record Dense(DenseComparison Comparison) : Original;
}
