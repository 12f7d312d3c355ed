using Qtt.Formulas;

namespace Qtt.Inspection;

/// <summary>
/// Finds peaks, poles, kinks and jumps by interval arithmetic. Halving a box halves a smooth subexpression's enclosure.
/// Where it does not, the box still hides something narrower than itself, and is halved again.
/// </summary>
internal static class FeatureSearch
{
    private const int MaxFeatures = 96;
    private const int WidestBeam = 32;

    // In steps of the tape for one halving of every box, over all subexpressions.
    private const int EffortPerHalving = 400_000;

    // Between the 1/2 of a smooth function and the 1/√2 of a square root at its branch point.
    private const double Unresolved = 0.62;

    // Far below the share of an enclosure that a smooth function fills, even with its variables repeated.
    private const double Hidden = 1e-3;

    // In sizes of a feature: well within what its cloud covers.
    private const double Neighbourhood = 4;

    // A double has no finer detail than this, except next to zero.
    private const int MaxHalvings = 64;

    /// <summary>The features of the subexpressions that interval arithmetic can see, narrowest first.</summary>
    public static List<Feature> Find(Node root, IReadOnlyList<Axis> axes, CancellationToken cancellation)
    {
        Tape[] suspects = [.. root.Subexpressions().Where(MayHideFeature).Select(node => new Tape(node, capacity: 1))];
        long cost = 2 * suspects.Sum(tape => (long)tape.Length * tape.Leaves.Length);
        int beam = (int)Math.Clamp(EffortPerHalving / Math.Max(1, cost), 1, WidestBeam);
        Random random = new(0);
        return [.. suspects
            .SelectMany(tape => Follow(tape, Box.Whole([.. tape.Root.Axes.Select(axis => axes[axis])], []), beam, random, cancellation).Index())
            .OrderBy(found => found.Index).Take(MaxFeatures).Select(found => found.Item).OrderBy(feature => feature.Size)];
    }

    /// <summary>Whether a subexpression has a kink, a jump or a branch point within its operands' enclosures.</summary>
    public static bool Breaks(Node node, Tape tape)
    {
        Interval first = node.Operands.IsEmpty ? default : tape.EnclosureOf(node[0]);
        return node.Kind switch
        {
            NodeKind.Call => node.Function?.BreaksAt.Any(first.Contains) == true,
            NodeKind.Min or NodeKind.Max => (first + -tape.EnclosureOf(node[1])).Contains(0),
            NodeKind.Power => node[1] is not { Kind: NodeKind.Constant, Value: var power } || !double.IsInteger(power) ? first.Contains(0) : false,
            _ => false,
        };
    }

    // A polynomial of low degree hides nothing, and a wave hides only what its argument does. A product can join
    // peaks in different variables into one.
    private static bool MayHideFeature(Node node) =>
        node.IsFormula && node.Function != MathFunction.Sin && node.Function != MathFunction.Cos
        && (!node.IsArithmetic || (node.Kind == NodeKind.Product && node.Operands.Count(operand => !operand.Node.IsPolynomial) > 1));

    private static List<Feature> Follow(Tape tape, Box whole, int beam, Random random, CancellationToken cancellation)
    {
        Cell Measure(Box box, Cell? origin)
        {
            double width = tape.Enclose(box.Sides).Width;
            return new Cell(box, Breaks(tape.Root, tape) || double.IsNaN(width) ? double.PositiveInfinity : width, origin, random.Next());
        }

        // While an enclosure is itself still too wide it shrinks fast, peak or no peak. What tells then is that the
        // values at a few points come nowhere near it, or that one of them stands alone.
        double largest = 0;
        bool Hides(Cell cell, int halving)
        {
            Interval At(double share) => tape.Enclose([.. cell.Box.Sides.Select(side => Interval.Point(side.Low + (side.Width * share)))]);
            (Interval low, Interval middle, Interval high) = (At(0), At(0.5), At(1));
            Interval seen = low.Hull(middle).Hull(high);
            double closestPair = Math.Min(Math.Abs(low.Low - high.Low), Math.Min(Math.Abs(low.Low - middle.Low), Math.Abs(high.Low - middle.Low)));
            bool spiked = closestPair < Hidden * seen.Width;
            largest = seen.IsFinite ? Math.Max(largest, seen.Magnitude) : largest;
            return halving < MaxHalvings / 4 && (spiked || seen.Width < Hidden * cell.Variation) && cell.Variation > Precision.Epsilon * largest;
        }

        List<Cell> live = [Measure(whole, null)], ends = [];
        for (int halving = 0; live.Count > 0; halving++)
        {
            List<Cell> parts = [.. live.Where(cell => halving < MaxHalvings && !cell.Box.IsPoint).Select(cell => cell with { Origin = cell })];
            for (int axis = 0; axis < whole.Axes.Length; axis++)
            {
                cancellation.ThrowIfCancellationRequested();
                List<Cell> halves = [];
                foreach (Cell part in parts)
                {
                    if (part.Box.Sides[axis].Width == 0)
                    {
                        halves.Add(part);
                        continue;
                    }

                    (Box low, Box high) = part.Box.Split(axis);
                    halves.AddRange(Measure(low, part.Origin), Measure(high, part.Origin));
                }

                halves.RemoveAll(cell => cell.Variation == 0 || (cell.Variation < Unresolved * cell.Origin?.Variation && !Hides(cell, halving)));
                halves.Sort((a, b) => (b.Variation, b.Lot).CompareTo((a.Variation, a.Lot)));
                parts = halves[..Math.Min(beam, halves.Count)];
            }

            ends.AddRange(live.Where(cell => !parts.Exists(part => ReferenceEquals(part.Origin, cell))));
            live = parts;
        }

        // Many chains end on the slopes of one peak; the strongest stands for them, and leaves room for other peaks.
        List<Feature> found = [];
        foreach (Cell cell in ends.OrderByDescending(cell => cell.Variation).ThenBy(cell => cell.Box.Size).TakeWhile(_ => found.Count < beam))
        {
            Feature feature = new(tape.Root.Axes, cell.Box.Centre(), cell.Box.Size);
            bool IsBeside(Feature other) => whole.Axes.Index().All(axis =>
                Math.Abs(feature.Centre[axis.Index] - other.Centre[axis.Index]) <= Neighbourhood * Math.Min(feature.Size, other.Size) * axis.Item.Width);
            found.AddRange(found.Exists(IsBeside) ? [] : [feature]);
        }

        return found;
    }

    /// <summary>Origin is the box that it came from, one halving of every side earlier. Lot breaks ties.</summary>
    private sealed record Cell(Box Box, double Variation, Cell? Origin, int Lot);
}
