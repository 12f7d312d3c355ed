using System.Numerics;
using Qtt.Grids;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>Takes a variable to an axis whose spacing is its own times a power of the base.</summary>
internal sealed class Reframing(int axis, Frame frame, PlaceOrder order) : AxisWork(axis, frame.Cells)
{
    public override int Dropped => frame.Dropped!.Value;

    public override WideNumber Magnification => frame.Magnification;

    public override WideNumber Thinning => frame.Thinning;

    public override Section? Exactly(Section section) =>
        frame.IsExact ? Picked(section, frame.Offset / frame.Step) : null;

    /// <summary>
    /// Each cell's polynomial is expanded to any new digits, and read a share of their step further on.
    /// </summary>
    public override Section Apply(Section section, ChosenRule interpolation, CancellationToken cancellation)
    {
        CellRule rule = interpolation.Rule;
        int known = frame.From.Digits - Dropped;
        int added = Math.Max(0, frame.To.Digits - known);
        BigInteger fineStep = frame.Step / BigInteger.Pow(frame.From.Base, added);
        (BigInteger first, BigInteger rest) = BigInteger.DivRem(frame.Offset, fineStep);
        double share = ExactCoordinates.Ratio(rest, fineStep);
        if (added == 0)
        {
            return Picked(section.Tapped(Axis, rule.TapsAt(share)).Rounded(0, cancellation), first);
        }

        Core[] tail = [.. Enumerable.Repeat(CellRule.Narrowing(rule.Order, frame.From.Base), added)];
        tail[^1] = tail[^1].ClosedBy(new(UnitLegendre.At(rule.Order, (2 * share) - 1), rule.Order, 1));
        int next = section.SitesOf(Axis)[^1] + 1;
        Place[] places =
        [
            .. section.Places[..next],
            .. order.Merged(section.Places[next..], Axis, known, section.IsMirrored),
        ];
        Section fine = section.Embedded(places, frame.From.Base).Tapped(Axis, rule.Taps(cell => cell), tail);
        return Dropped == 0 ? fine : Picked(fine.Rounded(0, cancellation), first);
    }

    /// <summary>Every so many points from one on, which leaves out the digits that the new axis lacks.</summary>
    private Section Picked(Section section, BigInteger first)
    {
        BigInteger count = BigInteger.Pow(frame.From.Base, section.SitesOf(Axis).Length);
        Section moved = first.IsZero ? section : section.Tapped(Axis, Tap.Shift(count, first, isPeriodic: false));
        return moved.Without(place => place.Axis == Axis && (place.Digit < 0 || place.Digit >= frame.To.Digits));
    }
}
