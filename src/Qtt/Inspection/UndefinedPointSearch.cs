using Qtt.Formulas;

namespace Qtt.Inspection;

/// <summary>Looks for a grid point at which a formula is not finite, by splitting the boxes on which it might not be.</summary>
internal static class UndefinedPointSearch
{
    // In steps of the tape, for all subexpressions together. What it misses, the error check may still meet.
    private const int Effort = 400_000;

    public static double[]? Find(Node root, Grid grid)
    {
        Box BoxOf(Node node) => Box.Whole([.. node.Axes.Select(axis => grid.Axes[axis])], []);

        Tape whole = new(root, capacity: 1);
        if (whole.Enclose(BoxOf(root).Sides).IsFinite)
        {
            return null;
        }

        // Trouble starts in a subexpression whose operands are finite, and which may have far fewer variables.
        Node[] origins = [.. root.Subexpressions().Where(node => !whole.EnclosureOf(node).IsFinite && node.Operands.All(operand => whole.EnclosureOf(operand.Node).IsFinite))];
        double[] point = [.. grid.Axes.Select(axis => axis.Snap(axis.Lower + (0.618 * axis.Width)))];
        foreach (Node origin in origins.Append(root).Distinct())
        {
            Tape tape = new(origin, capacity: 1);
            Stack<Box> boxes = new([BoxOf(origin)]);
            for (int left = Effort / (origins.Length + 1) / (tape.Length + whole.Length); left >= 0 && boxes.TryPop(out Box? box); left--)
            {
                if (tape.Enclose(box.Sides).IsFinite)
                {
                    continue;
                }

                if ((Confirm(origin, box.Centre()) ?? Confirm(origin, [.. box.Sides.Select(side => side.Low)])) is { } found)
                {
                    return found;
                }

                if (!box.IsPoint)
                {
                    (Box low, Box high) = box.Split(box.LongestSide());
                    boxes.Push(low);
                    boxes.Push(high);
                }
            }
        }

        return null;

        double[]? Confirm(Node origin, double[] coordinates)
        {
            double[] candidate = [.. point];
            foreach ((int axis, double coordinate) in origin.Axes.Zip(coordinates))
            {
                candidate[axis] = coordinate;
            }

            return double.IsFinite(whole.Evaluate([.. root.Axes.Select(axis => candidate[axis])])) ? null : candidate;
        }
    }
}
