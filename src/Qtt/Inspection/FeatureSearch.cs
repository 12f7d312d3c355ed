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

    /// <summary>The features of the subexpressions that interval arithmetic can see, narrowest first.</summary>
    public static List<Feature> Find(Node root, IReadOnlyList<Axis> axes, CancellationToken cancellation)
    {
        IEnumerable<Node> nodes = root.Subexpressions().Where(MayHideFeature);
        Tape[] suspects = [.. nodes.Select(node => new Tape(node, capacity: 1))];
        long cost = 2 * suspects.Sum(tape => (long)tape.Length * tape.Leaves.Length);
        int beam = (int)Math.Clamp(EffortPerHalving / Math.Max(1, cost), 1, WidestBeam);
        Random random = new(0);
        List<(int Rank, Feature Feature)> found = [];
        foreach (Tape tape in suspects)
        {
            Box whole = Box.Whole([.. tape.Root.Axes.Select(axis => axes[axis])], []);
            found.AddRange(new FeatureBeam(tape, whole, beam, random, cancellation).Follow().Index());
        }

        // Every subexpression's strongest feature comes before any one's second.
        IEnumerable<Feature> strongest = found.OrderBy(one => one.Rank).Take(MaxFeatures).Select(one => one.Feature);
        return [.. strongest.OrderBy(feature => feature.Size)];
    }

    /// <summary>Whether a subexpression has a kink, a jump or a branch point within its operands' enclosures.</summary>
    public static bool Breaks(Node node, Tape tape)
    {
        Interval first = node.Operands.IsEmpty ? default : tape.EnclosureOf(node[0]);
        return node.Kind switch
        {
            NodeKind.Call => node.Function?.BreaksAt.Any(first.Contains) == true,
            NodeKind.Min or NodeKind.Max => (first + -tape.EnclosureOf(node[1])).Contains(0),
            NodeKind.Power => !IsWholeNumber(node[1]) && first.Contains(0),
            _ => false,
        };
    }

    private static bool IsWholeNumber(Node node) => node.Kind == NodeKind.Constant && double.IsInteger(node.Value);

    private static bool MayHideFeature(Node node)
    {
        // A wave hides only what its argument does.
        bool isWave = node.Function == MathFunction.Sin || node.Function == MathFunction.Cos;
        if (!node.IsFormula || isWave)
        {
            return false;
        }

        if (!node.IsArithmetic)
        {
            return true;
        }

        // A polynomial of low degree hides nothing, but a product can join peaks in different variables into one.
        return node.Kind == NodeKind.Product && node.Operands.Count(operand => !operand.Node.IsPolynomial) > 1;
    }
}
