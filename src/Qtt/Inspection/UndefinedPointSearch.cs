using Qtt.Formulas;

namespace Qtt.Inspection;

/// <summary>
/// Looks for a grid point at which a formula is not finite, by splitting the boxes on which it might not be.
/// </summary>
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
        bool IsFinite(Node node) => whole.EnclosureOf(node).IsFinite;
        bool StartsTrouble(Node node) => !IsFinite(node) && node.Operands.All(operand => IsFinite(operand.Node));
        Node[] origins = [.. root.Subexpressions().Where(StartsTrouble)];

        double[] ordinary = [.. grid.Axes.Select(axis => axis.Snap(axis.Lower + (0.618 * axis.Width)))];
        foreach (Node origin in origins.Append(root).Distinct())
        {
            Tape tape = new(origin, capacity: 1);
            int mostBoxes = Effort / (origins.Length + 1) / (tape.Length + whole.Length);
            foreach (double[] suspect in Suspects(tape, BoxOf(origin), mostBoxes))
            {
                double[] point = Moved(ordinary, origin, suspect);
                double value = whole.Evaluate([.. root.Axes.Select(axis => point[axis])]);
                if (!double.IsFinite(value))
                {
                    return point;
                }
            }
        }

        return null;
    }

    /// <summary>The centre and the first corner of ever smaller boxes on which the enclosure is not finite.</summary>
    private static IEnumerable<double[]> Suspects(Tape tape, Box whole, int mostBoxes)
    {
        Stack<Box> boxes = new([whole]);
        for (int left = mostBoxes; left >= 0 && boxes.TryPop(out Box? box); left--)
        {
            if (tape.Enclose(box.Sides).IsFinite)
            {
                continue;
            }

            yield return box.Centre();
            yield return [.. box.Sides.Select(side => side.Low)];
            if (!box.IsPoint)
            {
                (Box low, Box high) = box.Split(box.LongestSide());
                boxes.Push(low);
                boxes.Push(high);
            }
        }
    }

    /// <summary>A point with other coordinates for a subexpression's variables.</summary>
    private static double[] Moved(double[] point, Node origin, double[] coordinates)
    {
        double[] moved = [.. point];
        foreach ((int axis, double coordinate) in origin.Axes.Zip(coordinates))
        {
            moved[axis] = coordinate;
        }

        return moved;
    }
}
