namespace Qtt.Devices;

/// <summary>The host and a card's kernel weigh rare points by this one rule.</summary>
internal static class LongRows
{
    // A length is brought down to this share of the cap, so that the same point is not weighted at every site.
    private const double Relief = 0.7;

    /// <summary>
    /// The weight in a norm that brings a row of a basis under a limit on its squared length; 0 if it is within that.
    /// </summary>
    public static double Weight(double square, double limit) =>
        square <= limit ? 0.0 : Math.Sqrt((1 / (Relief * Relief * limit)) - (1 / square));
}
