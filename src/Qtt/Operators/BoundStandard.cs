using Qtt.Building;

namespace Qtt.Operators;

/// <summary>For a result whose RMS error is a bound, which falls in proportion to the aim.</summary>
internal sealed record BoundStandard(double Tolerance) : Standard(Tolerance, ErrorNorm.Rms)
{
    // A bound that misses by more, at the right size, is held up by a cap or by round-off and not by the aim.
    private const double LargestCurableExcess = 30;

    /// <summary>One trial learns the result's size, one the bound's excess, and the others make sure.</summary>
    public override int MostRetries => 3;

    public override double? Tightening(Attempt miss)
    {
        double excess = Excess(miss.Error);
        return excess <= LargestCurableExcess && !miss.Draft.RestsOnGuess ? 2 * excess : null;
    }
}
