namespace Qtt.Searching;

/// <summary>Every value lies in Enclosure, and both ends of Attained are values.</summary>
internal readonly record struct RangeBounds(Interval Enclosure, Interval Attained)
{
    /// <summary>
    /// The share of its width by which a range may be too wide at either end, at no real cost in degree.
    /// </summary>
    public const double Slack = 0.005;

    public bool IsTight => Enclosure.IsBounded && Excess <= Slack * Attained.Width;

    private double Excess => Math.Max(Attained.Low - Enclosure.Low, Enclosure.High - Attained.High);

    /// <summary>What is attained, widened by the slack but never past the enclosure.</summary>
    public Interval Widened(double slack = Slack)
    {
        double margin = slack * Attained.Width;
        double low = Math.Max(Enclosure.Low, Attained.Low - margin);
        double high = Math.Min(Enclosure.High, Attained.High + margin);
        return new Interval(low, high);
    }
}
