using Qtt.Formulas;
using Qtt.Searching;

namespace Qtt.Problems;

/// <summary>
/// Bounds a formula by branch and bound: the box with the most extreme enclosure is split until a point nearly attains
/// it.
/// </summary>
internal static class RangeSearch
{
    // In steps of the tape: a few milliseconds.
    private const int Effort = 50_000;

    public static RangeBounds Find(Node node, Box whole)
    {
        Tape tape = new(node, capacity: 1);
        Interval natural = tape.Enclose(whole.Sides);
        if (natural.IsFinite && IsExact(node))
        {
            return new RangeBounds(natural, natural);
        }

        Interval attained = new(double.PositiveInfinity, double.NegativeInfinity);
        Visit([.. whole.Sides.Select(side => side.Low)]);
        Visit([.. whole.Sides.Select(side => side.High)]);
        Visit(whole.Centre());
        double low = Least(1);
        double high = -Least(-1);
        return new RangeBounds(new Interval(low, high).Hull(attained), attained);

        void Visit(double[] point)
        {
            double value = tape.Evaluate(point);
            if (double.IsFinite(value))
            {
                attained = attained.Hull(Interval.Point(value));
            }
        }

        // A lower bound on sign × the formula.
        double Least(int sign)
        {
            double LowEnd(Interval values) => sign > 0 ? values.Low : -values.High;

            PriorityQueue<Box, double> boxes = new([(whole, LowEnd(natural))]);
            for (int left = Effort / (4 * tape.Length); boxes.TryDequeue(out Box? box, out double bound); left--)
            {
                bool nearlyAttained = bound >= LowEnd(attained) - (RangeBounds.Slack / 2 * attained.Width);
                if (left <= 0 || box.IsPoint || nearlyAttained)
                {
                    return bound;
                }

                (Box first, Box second) = box.Split(box.LongestSide());
                foreach (Box half in (ReadOnlySpan<Box>)[first, second])
                {
                    boxes.Enqueue(half, LowEnd(tape.Enclose(half.Sides)));
                    Visit(half.Centre());
                }
            }

            return double.NegativeInfinity;
        }
    }

    /// <summary>Interval arithmetic overestimates only where a variable is used twice.</summary>
    private static bool IsExact(Node root) => root.Subexpressions().All(node => node.IsLeaf || SharesNoVariable(node));

    private static bool SharesNoVariable(Node node) =>
        node.Operands.Sum(operand => operand.Node.Axes.Length) == node.Axes.Length;
}
