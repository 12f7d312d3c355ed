using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>
/// Looks for a grid point at which a formula is not finite, by splitting the boxes on which it might not be.
/// </summary>
internal static class UndefinedPointSearch
{
    // In steps of the tape, for all subexpressions together. What it misses, the error check may still meet.
    private const int Effort = 800_000;

    // A repair can cost as much as hundreds of boxes. This many allow one descent through 200 digits.
    private const int MostRepairs = 400;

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
        Node[] origins = [.. root.Subexpressions().Where(node => !node.Axes.IsEmpty && StartsTrouble(node))];

        // A harmless overflow or a line of limits could use up a search, so each divisor and branch point has its own.
        Node[] troubled = [.. root.Subexpressions().Where(node => !node.IsLeaf && !IsFinite(node))];
        IEnumerable<Node> divisors = troubled.SelectMany(DivisorsOf).Where(node => whole.EnclosureOf(node).Contains(0));
        IEnumerable<Node> functions = troubled.Where(node =>
            node.Kind is NodeKind.Call or NodeKind.Power && Breaks(node, whole)
        );
        Search[] searches =
        [
            .. origins
                .Append(root)
                .Distinct()
                .Select(node => new Search(node, tape => !tape.EnclosureOf(node).IsFinite)),
            .. divisors.Distinct().Select(node => new Search(node, tape => tape.EnclosureOf(node).Contains(0))),
            .. functions.Except(origins).Select(node => new Search(node, tape => Breaks(node, tape))),
        ];

        double[] ordinary = [.. grid.Axes.Select(axis => axis.Snap(axis.Lower + (0.618 * axis.Width)))];
        foreach ((Node origin, Func<Tape, bool> isSuspect) in searches)
        {
            Tape tape = new(origin, capacity: 1);
            int mostBoxes = Effort / searches.Length / (tape.Length + whole.Length);
            long lastRepair = whole.Repairs + MostRepairs;
            foreach (double[] suspect in Suspects(tape, isSuspect, BoxOf(origin), mostBoxes))
            {
                double[] point = Moved(ordinary, origin, suspect);
                double value = whole.Evaluate([.. root.Axes.Select(axis => point[axis])]);
                if (!double.IsFinite(value))
                {
                    return point;
                }

                if (whole.Repairs >= lastRepair)
                {
                    break;
                }
            }
        }

        return null;
    }

    private static IEnumerable<Node> DivisorsOf(Node node) =>
        node
            .Operands.Where(operand => node.Kind == NodeKind.Product && operand.Inverted)
            .Select(operand => operand.Node)
            .Where(divisor => !divisor.Axes.IsEmpty);

    private static bool Breaks(Node node, Tape tape) =>
        Operation.Breaks(node, [.. node.Operands.Select(operand => tape.EnclosureOf(operand.Node))]);

    /// <summary>The centre and the first corner of ever smaller boxes whose enclosures are suspect.</summary>
    private static IEnumerable<double[]> Suspects(Tape tape, Func<Tape, bool> isSuspect, Box whole, int mostBoxes)
    {
        Stack<Box> boxes = new([whole]);
        for (int left = mostBoxes; left >= 0 && boxes.TryPop(out Box? box); left--)
        {
            tape.Enclose(box.Sides);
            if (!isSuspect(tape))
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

    /// <summary>A subexpression, and the test of its tape once that has enclosed a box.</summary>
    private sealed record Search(Node Origin, Func<Tape, bool> IsSuspect);
}
