using System.Numerics;

namespace Qtt.Transforms;

/// <summary>
/// One variable's transform. With N points, out(u) = Scale·Σ in(j)·exp(Sign·2πi·N·(From + j/N)·(To + u/N)).
/// </summary>
/// <param name="Axis">Which variable.</param>
/// <param name="Target">Its points afterwards.</param>
/// <param name="Sign">−1 for the forward transform.</param>
/// <param name="From">The first point before, over its axis's width.</param>
/// <param name="To">The same afterwards.</param>
/// <param name="Scale">The factor of the sum.</param>
internal sealed record AxisTransform(int Axis, Axis Target, int Sign, Turns From, Turns To, WideNumber Scale)
{
    /// <summary>By how much it multiplies an RMS value.</summary>
    public WideNumber Gain => Scale.Times(Target.WideCount.Sqrt());

    /// <summary>The phase at j = u = 0.</summary>
    public Complex FirstPhase => From.Times(To).Times(Sign * Target.Count).Phase;

    public static AxisTransform Forward(Grid grid, int axis, FourierConvention convention)
    {
        Axis line = grid.Axes[axis];
        Axis target = SpectrumOf(line, convention);
        return convention == FourierConvention.Dft
            ? new(axis, target, -1, Turns.Zero, Turns.Zero, new WideNumber(1))
            : new(axis, target, -1, Turns.OffsetOf(line), Centred(line), SpacingOf(line));
    }

    /// <summary>To the points that are wanted, or else to centred ones.</summary>
    public static AxisTransform Backward(Grid grid, int axis, Axis? wanted, FourierConvention convention)
    {
        Axis line = grid.Axes[axis];
        Axis target = wanted ?? SpectrumOf(line, convention);
        bool isDft = convention == FourierConvention.Dft;
        bool isDual = isDft || Math.Abs((target.Width * line.Spacing) - 1) <= 1e-12;
        if (!isDual || target.Base != line.Base || target.Digits != line.Digits)
        {
            double width = 1 / line.Spacing;
            Phrase cure = isDual
                ? new($"it needs the same base and digits")
                : new(
                    $"frequencies {line.Spacing} apart need a domain {width} wide, such as {target.Lower} to {target.Lower + width}"
                );
            throw new QttInputException(
                $"variable {axis + 1} of the spectrum, {grid.Line(axis)}, is not the transform of {new Grid([target])}; {cure}"
            );
        }

        Turns start = wanted is null ? Centred(line) : Turns.OffsetOf(target);
        return isDft
            ? new(axis, target, 1, Turns.Zero, Turns.Zero, new WideNumber(1).Over(line.WideCount))
            : new(axis, target, 1, OffsetOf(line), start, SpacingOf(line));
    }

    public static Axis SpectrumOf(Axis axis, FourierConvention convention)
    {
        bool isDft = convention == FourierConvention.Dft;
        double lower = isDft ? 0 : -(double)(axis.Count / 2) / axis.Width;
        double upper = isDft ? (double)axis.Count : (double)((axis.Count + 1) / 2) / axis.Width;
        if (!double.IsFinite(upper - lower))
        {
            throw new QttInputException($"the frequencies of {new Grid([axis])} are beyond the range of a double");
        }

        return new Axis(lower, upper, axis.Digits, axis.Base);
    }

    private static WideNumber SpacingOf(Axis axis) => new WideNumber(axis.Width).Over(axis.WideCount);

    private static Turns Centred(Axis axis) => new(-(axis.Count / 2), axis.Count);

    /// <summary>
    /// In an odd base the ends of a centred axis are rounded, but its points stand for whole frequencies.
    /// </summary>
    private static Turns OffsetOf(Axis axis)
    {
        double centred = -(double)(axis.Count / 2) / (double)axis.Count;
        return Math.Abs((axis.Lower / axis.Width) - centred) <= 8 * Precision.Epsilon
            ? Centred(axis)
            : Turns.OffsetOf(axis);
    }
}
