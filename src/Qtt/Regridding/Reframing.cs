using System.Numerics;
using Qtt.Grids;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>Takes a variable to an axis whose spacing is its own times a power of the base.</summary>
internal sealed class Reframing(int axis, Frame frame, DigitOrder order) : AxisWork(axis, frame.Cells)
{
    public override int Dropped => frame.Dropped!.Value;

    public override WideNumber Magnification => frame.Magnification;

    public override WideNumber Thinning => frame.Thinning;

    public override Stretch? Exactly(Stretch stretch) =>
        frame.IsExact ? Picked(stretch, frame.Offset / frame.Step) : null;

    /// <summary>
    /// Each cell's polynomial is expanded to any new digits, and read a share of their step further on.
    /// </summary>
    public override Stretch Apply(Stretch stretch, Interpolation interpolation, CancellationToken cancellation)
    {
        CellRule rule = interpolation.Rule;
        int known = frame.From.Digits - Dropped;
        int added = Math.Max(0, frame.To.Digits - known);
        BigInteger fineStep = frame.Step / BigInteger.Pow(frame.From.Base, added);
        (BigInteger first, BigInteger rest) = BigInteger.DivRem(frame.Offset, fineStep);
        double share = ExactCoordinates.Ratio(rest, fineStep);
        if (added == 0)
        {
            return Picked(stretch.Tapped(Axis, rule.TapsAt(share)).Rounded(0, cancellation), first);
        }

        Core[] tail = [.. Enumerable.Repeat(CellRule.Narrowing(rule.Order, frame.From.Base), added)];
        tail[^1] = tail[^1].ClosedBy(new(UnitLegendre.At(rule.Order, (2 * share) - 1), rule.Order, 1));
        int next = stretch.SitesOf(Axis)[^1] + 1;
        Place[] places =
        [
            .. stretch.Places[..next],
            .. order.Merged(stretch.Places[next..], Axis, known, stretch.IsMirrored),
        ];
        Stretch fine = stretch.Embedded(places, frame.From.Base).Tapped(Axis, rule.Taps(cell => cell), tail);
        return Dropped == 0 ? fine : Picked(fine.Rounded(0, cancellation), first);
    }

    /// <summary>Every so many points from one on, which leaves out the digits that the new axis lacks.</summary>
    private Stretch Picked(Stretch stretch, BigInteger first)
    {
        BigInteger count = BigInteger.Pow(frame.From.Base, stretch.SitesOf(Axis).Length);
        Stretch moved = first.IsZero ? stretch : stretch.Tapped(Axis, Tap.Shift(count, first, isPeriodic: false));
        return moved.Without(place => place.Axis == Axis && (place.Digit < 0 || place.Digit >= frame.To.Digits));
    }
}
