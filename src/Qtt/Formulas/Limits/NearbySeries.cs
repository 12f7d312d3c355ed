namespace Qtt.Formulas;

/// <summary>
/// The value just beside a round number, from the series about it. At 1e-9, x²/(1 − cos x) divides by a zero that
/// round-off made, and the limit there would be a pole.
/// </summary>
internal static class NearbySeries
{
    // Round numbers are multiples of the first. A divisor of fifth order is lost to round-off within the second.
    private const double Spacing = 1.0 / 16;
    private const double Reach = 1.0 / 1024;

    // Enough for a series that gains three digits a term to converge after its first terms have cancelled.
    private const int Room = 14;

    /// <summary>Null unless the function has one argument, and the series of all its steps converge there.</summary>
    public static WideReal? ValueAt(Tape tape, GermTape function, WideReal[] point)
    {
        double centre = Math.Round(point[0].ToDouble() / Spacing) * Spacing;
        double offset = point[0].ToDouble() - centre;
        bool isBeside = point.Length == 1 && Math.Abs(offset) is > 0 and <= Reach;
        if (!isBeside || function.Steps.Except(function.Arguments).Select(tape.NodeAt).Any(HasBranches))
        {
            return null;
        }

        Germ germ = function.Along([new Approach(offset).To(centre, Room)]);
        if (!function.Germs.All(ConvergesAtOne))
        {
            return null;
        }

        return Enumerable.Reverse(germ.Terms).Aggregate((WideReal)0, (sum, term) => sum + term.Coefficient.Value);
    }

    /// <summary>Whether it could change its branch between the centre and the point, unseen by a series.</summary>
    private static bool HasBranches(Node node) =>
        Operation.IsExact(node) || node.Kind is NodeKind.Mod or NodeKind.Atan2;

    private static bool ConvergesAtOne(Germ germ)
    {
        if (germ.Growth is not null || germ.Terms.Any(term => term.Order.LogPower != 0))
        {
            return false;
        }

        if (germ.IsExact || germ.Terms.Length == 0)
        {
            return germ.IsExact;
        }

        WideReal negligible = Precision.Epsilon * germ.Terms[0].Coefficient.Value.Abs();
        return negligible.Exceeds(germ.Terms[^1].Coefficient.Value.Abs());
    }
}
