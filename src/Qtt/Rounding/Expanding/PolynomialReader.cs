using Qtt.Devices.Cpu;
using Qtt.Polynomials;

namespace Qtt.Rounding;

/// <summary>For one polynomial between a variable's first and last point. The digits may come in any order.</summary>
internal sealed class PolynomialReader(Grid grid, int axis, int length) : DigitReader
{
    private readonly Narrowing[] narrowings = NarrowingsOf(grid, axis);
    private int digitsRead;

    public override HostMatrix[] Next()
    {
        (double step, double scale) = narrowings[digitsRead++];
        int mode = grid.Axes[axis].Base;
        HostMatrix Restriction(int digit) =>
            new(UnitLegendre.Restriction(length, (digit - ((mode - 1) / 2.0)) * step, scale), length, length);

        return [.. Enumerable.Range(0, mode).Select(Restriction)];
    }

    public override int[] Keep(ReadOnlySpan<double> squares, double negligible)
    {
        length = digitsRead == narrowings.Length ? 1 : NeededLength(squares, negligible);
        return [.. Enumerable.Range(0, length)];
    }

    private static Narrowing[] NarrowingsOf(Grid grid, int axis)
    {
        Axis line = grid.Axes[axis];
        int[] places =
        [
            .. grid.SitesOf(axis).ToArray().Index().OrderBy(digit => digit.Item).Select(digit => digit.Index),
        ];
        Narrowing[] all = new Narrowing[places.Length];

        // How far the digits still to come can move it, in steps of the most significant of them. In the axis's
        // width that would underflow after a thousand bits.
        double reach = 0;
        int unit = line.Digits;
        for (int read = places.Length - 1; read >= 0; read--)
        {
            int larger = Math.Min(unit, places[read]);
            double later = reach * Math.Pow(line.Base, larger - unit);
            double step = Math.Pow(line.Base, larger - places[read]);
            reach = later + ((line.Base - 1) / 2.0 * step);
            unit = larger;
            all[read] = new(step / reach, later / reach);
        }

        return all;
    }

    /// <summary>A digit's step, and the half-width that it leaves, in half-widths of the window before it.</summary>
    private readonly record struct Narrowing(double Step, double Scale);
}
