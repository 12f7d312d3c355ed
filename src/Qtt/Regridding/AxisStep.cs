using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>
/// Does the work on one variable of a stretch: on its lines where they are few, and else on the whole.
/// </summary>
internal sealed class AxisStep(AxisWork work, DigitOrder order, Fidelity fidelity, CancellationToken cancellation)
{
    // With a carry of so many times a core's slice, a stencil on the whole is as quick.
    private const double MostLines = 128;

    // With so many entries, each site takes seconds.
    private const double LargestCarry = 2e7;

    // An error's size needs a digit or two, at single points too.
    private const double ToleranceOfError = 1e-3;

    /// <summary>
    /// The changed stretch, and what the interpolation misses in each cell, if that is not negligible.
    /// </summary>
    public (Stretch Changed, Stretch? Misses) Apply(Stretch stretch)
    {
        stretch = stretch.Ascending(work.Axis, cancellation);
        if (work.Exactly(stretch) is { } exact)
        {
            return (exact.Unmirrored, null);
        }

        stretch = stretch.Rounded(0, cancellation);

        // A train's own error is entangled with everything, so it should go.
        double tolerance = fidelity.MayDropNoise || work.NeedsLines ? 2 * fidelity.Noise : fidelity.Tolerance;
        double largest = work.NeedsLines
            ? LargestCarry
            : Math.Min(LargestCarry, MostLines * Math.Pow(stretch.Train.MaxRank, 2));
        if (Separation.Of(stretch, work.Axis, tolerance, largest, cancellation) is { } separation)
        {
            return OnLines(stretch, separation);
        }

        if (work.NeedsLines)
        {
            throw new MethodRefusedException(
                $"x{work.Axis + 1} is too entangled with the other variables to be stretched by this ratio",
                $"a {Setting.Domain} whose width is the box's over a power of the base, or a looser {Setting.Tol}"
            );
        }

        Interpolation interpolation = Interpolation.Choose(stretch, work.Axis, work.Cells, fidelity, cancellation);
        Stretch changed = work.Apply(stretch, interpolation, cancellation) with
        {
            Missed = Spread(interpolation.Error),
        };
        return (changed.Unmirrored, interpolation.IsNegligible ? null : interpolation.Misses.Unmirrored);
    }

    private (Stretch Changed, Stretch? Misses) OnLines(Stretch stretch, Separation separation)
    {
        Interpolation interpolation = Interpolation.Choose(
            separation.Lines,
            work.Axis,
            work.Cells,
            fidelity,
            cancellation
        );
        Stretch lines = work.Apply(separation.Lines, interpolation, cancellation);
        Place[] places = order.Merged(
            stretch.Places.Where(place => place.Axis != work.Axis),
            work.Axis,
            0,
            stretch.IsMirrored
        );
        (BalancedTrain cores, double discarded) = separation.Joined(lines, places, fidelity.Tolerance, cancellation);

        Norms whole = stretch.Train.Sizes;
        Norms InWhole(Norms error) => Stage.InProportion(error, separation.Lines.Train.Sizes, whole);

        Norms ofParting = Stage.Magnified(Stretch.LossOf(whole, separation.Discarded), work.Magnification);
        Stretch changed = stretch.With(cores, places).Losing(discarded);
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
        Stretch misses = stretch.With(
            separation.Joined(interpolation.Misses, stretch.Places, ToleranceOfError, cancellation).Cores
        );
        return (changed.Unmirrored with { Missed = changed.Missed + Spread(misses.Train.Sizes) }, misses.Unmirrored);
    }

    /// <summary>From the sizes of an error over all the old cells to those over the new points.</summary>
    private Norms Spread(Norms error) => Stage.Magnified(error, work.Magnification.Times(work.Thinning));
}
