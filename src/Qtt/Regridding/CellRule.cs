using System.Numerics;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// For each cell of an axis, the polynomial through the nearest points. Near an end those lie to one side, and the last
/// cell is extrapolated.
/// </summary>
/// <param name="Cells">Those that are wanted.</param>
/// <param name="Order">The number of points that each polynomial goes through.</param>
internal sealed record CellRule(Cells Cells, int Order)
{
    // The error of a jump is at most its height, and the polynomials overshoot.
    private const double Margin = 1.5;

    /// <summary>The core that restricts polynomials on a window to the part of it that a digit picks.</summary>
    public static Core Narrowing(int length, int mode)
    {
        double[] Part(int digit) => UnitLegendre.Restriction(length, ((2.0 * digit) + 1 - mode) / mode, 1.0 / mode);

        double[][] parts = [.. Enumerable.Range(0, mode).Select(Part)];
        return Core.Of(length, mode, length, (left, digit, right) => parts[digit][(left * length) + right]);
    }

    /// <summary>The taps whose channels are a linear function of each cell's Legendre coefficients.</summary>
    public IEnumerable<Tap> Taps(Func<double[], double[]> channelsOf)
    {
        IEnumerable<Tap> OfZone(int zone)
        {
            // The cell is [−1, 1].
            double[] nodes = [.. Enumerable.Range(-zone, Order).Select(offset => (2.0 * offset) - 1)];
            (BigInteger start, BigInteger end) = Zone(zone, Order, (Order - 1) / 2);
            return nodes.Select(
                (node, index) =>
                    new Tap(start, end, index - zone, 1)
                    {
                        Channels = channelsOf(UnitLegendre.WithRoots([.. nodes.Except([node])], node)),
                    }
            );
        }

        return Enumerable.Range(0, Order).SelectMany(OfZone).Where(tap => tap.Start < tap.End);
    }

    /// <summary>The taps of the value a share of a step after each point.</summary>
    public IEnumerable<Tap> TapsAt(double share)
    {
        double[] values = UnitLegendre.At(Order, (2 * share) - 1);
        return Taps(cell => [cell.Zip(values, (a, b) => a * b).Sum()]);
    }

    /// <summary>
    /// The next difference, which is what one more point would add. It is weighed to give the height of a jump in the
    /// cell, and so covers a kink too, and overstates the error of a smooth function.
    /// </summary>
    public IEnumerable<Tap> ErrorTaps()
    {
        int order = (int)BigInteger.Min(Order, Cells.Count - 1);
        double[] difference = Stencil.Difference(order);
        IEnumerable<Tap> OfZone(int zone)
        {
            (BigInteger start, BigInteger end) = Zone(zone, order + 1, (order - 1) / 2);
            int before = PointsBefore(zone, order);

            // Nothing shows a jump in the last cell. The differences of a root that ends there grow about so fast.
            double weight =
                zone == order ? Math.ScaleB(order, order) : Margin / Math.Abs(difference[..(before + 1)].Sum());
            return difference.Select((share, index) => new Tap(start, end, index - before, weight * share));
        }

        return Enumerable.Range(0, order + 1).SelectMany(OfZone).Where(tap => tap.Start < tap.End);
    }

    /// <summary>A kink can hide from one difference, so the second cell from each end takes another.</summary>
    private int PointsBefore(int zone, int order)
    {
        if (order <= 4 || Cells.Count <= order + 1)
        {
            return zone;
        }

        int inwards = zone == order - 2 ? order - 1 : zone;
        return zone == 1 ? 0 : inwards;
    }

    /// <summary>
    /// The wanted cells that have so many of their points before them. All but a few have the usual number.
    /// </summary>
    private (BigInteger Start, BigInteger End) Zone(int before, int points, int usual)
    {
        BigInteger Border(int zone) => zone <= usual ? zone : Cells.Count - points + zone;

        return (BigInteger.Max(Cells.Start, Border(before)), BigInteger.Min(Cells.End, Border(before + 1)));
    }
}
