namespace Qtt;

/// <summary>What a front says of an outcome.</summary>
internal static class Warnings
{
    /// <summary>Beside the doubts that it has told of the operands: a card's failure, and at most one more.</summary>
    public static IEnumerable<Phrase> Of<T>(
        Outcome<T> outcome,
        IReadOnlyList<Doubt> told,
        CancellationToken cancellation
    )
    {
        if (outcome.Value is not AnyTrain train)
        {
            return outcome.Doubts.Where(doubt => doubt.Kind != DoubtKind.Inherited).Select(doubt => doubt.Message);
        }

        IEnumerable<Phrase?> ofCards = outcome
            .Doubts.Where(doubt => doubt.Kind == DoubtKind.CardFailed)
            .Select(doubt => doubt.Message);
        return ofCards.Append(train.WarningOfStep(outcome.Doubts, told, cancellation)).OfType<Phrase>();
    }
}
