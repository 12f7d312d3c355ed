using Qtt.Formulas;

namespace Qtt.Inspection;

/// <summary>Every value lies in Enclosure, and both ends of Attained are values.</summary>
internal readonly record struct RangeBounds(Interval Enclosure, Interval Attained)
{
    /// <summary>The share of its width by which a range may be too wide at either end, at no real cost in degree.</summary>
    public const double Slack = 0.005;

    public bool IsTight => Enclosure.IsBounded && Math.Max(Attained.Low - Enclosure.Low, Enclosure.High - Attained.High) <= Slack * Attained.Width;

    /// <summary>What is attained, widened by the slack but never past the enclosure.</summary>
    public Interval Widened(double slack = Slack) =>
        new(Math.Max(Enclosure.Low, Attained.Low - (slack * Attained.Width)), Math.Min(Enclosure.High, Attained.High + (slack * Attained.Width)));
}

/// <summary>Bounds a formula by branch and bound: the box with the most extreme enclosure is split until a point nearly attains it.</summary>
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
        double low = Least(1), high = -Least(-1);
        return new RangeBounds(new Interval(low, high).Hull(attained), attained);

        void Visit(double[] point) => attained = tape.Evaluate(point) is var value && double.IsFinite(value) ? attained.Hull(Interval.Point(value)) : attained;

        double Least(int sign)
        {
            PriorityQueue<Box, double> boxes = new([(whole, sign > 0 ? natural.Low : -natural.High)]);
            for (int left = Effort / (4 * tape.Length); boxes.TryDequeue(out Box? box, out double bound); left--)
            {
                if (left <= 0 || box.IsPoint || bound >= (sign > 0 ? attained.Low : -attained.High) - (RangeBounds.Slack / 2 * attained.Width))
                {
                    return bound;
                }

                (Box first, Box second) = box.Split(box.LongestSide());
                foreach (Box half in (ReadOnlySpan<Box>)[first, second])
                {
                    Interval enclosure = tape.Enclose(half.Sides);
                    boxes.Enqueue(half, sign > 0 ? enclosure.Low : -enclosure.High);
                    Visit(half.Centre());
                }
            }

            return double.NegativeInfinity;
        }
    }

    /// <summary>Interval arithmetic overestimates only where a variable is used twice.</summary>
    private static bool IsExact(Node root) => root.Subexpressions().All(node => node.IsLeaf || node.Operands.Sum(operand => operand.Node.Axes.Length) == node.Axes.Length);
}
