using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// Does the work on one variable of a section: on its lines where they are few, and else on the whole.
/// </summary>
internal sealed class AxisStep(AxisWork work, PlaceOrder order, Fidelity fidelity, CancellationToken cancellation)
{
    // With a carry of so many times a core's slice, a stencil on the whole is as quick.
    private const double MostLines = 128;

    // With so many entries, each site takes seconds.
    private const double LargestCarry = 2e7;

    // An error's size needs a digit or two, at single points too.
    private const double ToleranceOfError = 1e-3;

    /// <summary>
    /// The changed section, and what the interpolation misses in each cell, if that is not negligible.
    /// </summary>
    public (Section Changed, Section? Misses) Apply(Section section)
    {
        section = section.Ascending(work.Axis, cancellation);
        if (work.Exactly(section) is { } exact)
        {
            return (exact.Unmirrored, null);
        }

        section = section.Rounded(0, cancellation);

        // A train's own error is entangled with everything, so it should go.
        double tolerance = fidelity.MayDropNoise || work.NeedsLines ? 2 * fidelity.Noise : fidelity.Tolerance;
        double largest = work.NeedsLines
            ? LargestCarry
            : Math.Min(LargestCarry, MostLines * Math.Pow(section.Train.MaxRank, 2));
        if (Separation.Of(section, work.Axis, tolerance, largest, cancellation) is { } separation)
        {
            return OnLines(section, separation);
        }

        if (work.NeedsLines)
        {
            throw new MethodRefusedException(
                $"x{work.Axis + 1} is too entangled with the other variables to be stretched by this ratio",
                $"a {Setting.Domain} whose width is the box's over a power of the base, or a looser {Setting.Tol}"
            );
        }

        ChosenRule interpolation = ChosenRule.Choose(section, work.Axis, work.Cells, fidelity, cancellation);
        Section changed = work.Apply(section, interpolation, cancellation) with
        {
            Missed = Spread(interpolation.Error),
        };
        return (changed.Unmirrored, interpolation.IsNegligible ? null : interpolation.Misses.Unmirrored);
    }

    private (Section Changed, Section? Misses) OnLines(Section section, Separation separation)
    {
        ChosenRule interpolation = ChosenRule.Choose(separation.Lines, work.Axis, work.Cells, fidelity, cancellation);
        Section lines = work.Apply(separation.Lines, interpolation, cancellation);
        Place[] places = order.Merged(
            section.Places.Where(place => place.Axis != work.Axis),
            work.Axis,
            0,
            section.IsMirrored
        );
        (BalancedTrain cores, double discarded) = separation.Joined(lines, places, fidelity.Tolerance, cancellation);

        Norms whole = section.Train.Sizes;
        Norms InWhole(Norms error) => Stage.InProportion(error, separation.Lines.Train.Sizes, whole);

        Norms ofParting = Section.LossOf(whole, separation.Discarded).OnShare(work.Magnification);
        Section changed = section.With(cores, places).Losing(discarded);
        changed = changed with
        {
            Lost = changed.Lost + ofParting + InWhole(lines.Lost),
            Missed = InWhole(lines.Missed),
        };
        if (interpolation.IsNegligible)
        {
            return (changed.Unmirrored with { Missed = changed.Missed + Spread(InWhole(interpolation.Error)) }, null);
        }

        // A line's weight does not tell how large it is at a point.
        Section misses = section.With(
            separation.Joined(interpolation.Misses, section.Places, ToleranceOfError, cancellation).Cores
        );
        return (changed.Unmirrored with { Missed = changed.Missed + Spread(misses.Train.Sizes) }, misses.Unmirrored);
    }

    /// <summary>From the sizes of an error over all the old cells to those over the new points.</summary>
    private Norms Spread(Norms error) => error.OnShare(work.Magnification.Times(work.Thinning));
}
