using System.Numerics;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>A linear map along one variable of a section, whose most significant digit comes first.</summary>
/// <param name="axis">The variable.</param>
/// <param name="cells">The cells in which values between the points are needed.</param>
internal abstract class AxisWork(int axis, Cells cells)
{
    public int Axis => axis;

    public Cells Cells => cells;

    /// <summary>How many leading digits go. The others have their new numbers from the start.</summary>
    public virtual int Dropped => 0;

    /// <summary>How many times the cells that it spreads over the axis are fewer than all.</summary>
    public virtual WideNumber Magnification => new(1);

    /// <summary>How many of those there are for each new point, or 1.</summary>
    public virtual WideNumber Thinning => new(1);

    /// <summary>Whether it takes only a train of this variable, with one digit before it that picks a line.</summary>
    public virtual bool NeedsLines => false;

    /// <summary>The result if it needs no values between the points; else null.</summary>
    public virtual Section? Exactly(Section section) => null;

    public abstract Section Apply(Section section, ChosenRule interpolation, CancellationToken cancellation);
}

/// <summary>
/// Of so many cells, those from Start up to, and without, End. A cell reaches from a point to the next.
/// </summary>
internal readonly record struct Cells(BigInteger Count, BigInteger Start, BigInteger End);

/// <summary>f(x − distance), for so many steps less a share of one.</summary>
internal sealed class Shifting(int axis, Cells cells, BigInteger steps, double less, bool isPeriodic)
    : AxisWork(axis, cells)
{
    // No polynomial reaches across the seam, so a function that is not periodic does not ring there.
    public override Section Apply(Section section, ChosenRule interpolation, CancellationToken cancellation) =>
        section
            .Tapped(Axis, interpolation.Rule.TapsAt(less))
            .Rounded(0, cancellation)
            .Tapped(Axis, Tap.Shift(Cells.Count, -steps, isPeriodic));
}

/// <summary>The sum of the mean values of the cells before each point, over the number of all cells.</summary>
internal sealed class Integrating(int axis, Axis line) : AxisWork(axis, new Cells(line.Count, 0, line.Count - 1))
{
    public override Section Apply(Section section, ChosenRule interpolation, CancellationToken cancellation)
    {
        Section means = section.Tapped(Axis, interpolation.Rule.Taps(cell => [cell[0]])).Rounded(0, cancellation);
        Section sums = Accumulation.Summed(means, Axis, isInclusive: false);
        return sums.With(ExactAlgebra.Combine([(new WideNumber(1).Over(line.WideCount), sums.Cores)]));
    }
}
