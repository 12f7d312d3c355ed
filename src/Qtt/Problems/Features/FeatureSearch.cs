using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>
/// Finds peaks, poles, kinks and jumps by interval arithmetic. Halving a box halves a smooth subexpression's enclosure.
/// Where it does not, the box still hides something narrower than itself, and is halved again.
/// </summary>
internal static class FeatureSearch
{
    private const int UsualBeam = 32;
    private const int WidestBeam = 8192;
    private const int FewestInACrowd = 16;

    // In steps of the tape for one halving of every box: over all subexpressions, and for one with a crowd of peaks.
    private const int EffortPerHalving = 400_000;
    private const int EffortOnCrowd = 4_000_000;

    /// <summary>
    /// The features of the subexpressions of several variables that interval arithmetic can see, narrowest first, and
    /// whether all the isolated ones were followed. One that runs along a curve can only be sampled.
    /// </summary>
    public static (List<Feature> Features, bool IsComplete) Find(
        Node root,
        IReadOnlyList<Axis> axes,
        CancellationToken cancellation
    )
    {
        IEnumerable<Node> nodes = root.Subexpressions().Where(MayHideFeature);
        Tape[] suspects = [.. nodes.Select(node => new Tape(node, capacity: 1))];
        int usual = (int)Math.Clamp(EffortPerHalving / Math.Max(1, suspects.Sum(CostOf)), 1, UsualBeam);
        Random random = new(0);
        List<Feature> found = [];
        bool isComplete = true;
        foreach (Tape tape in suspects)
        {
            Box whole = Box.Whole([.. tape.Root.Axes.Select(axis => axes[axis])], []);
            long widest = Math.Min(WidestBeam, EffortOnCrowd / CostOf(tape));
            for (int width = usual; ; width = (int)Math.Min(widest, 8 * width))
            {
                FeatureBeam beam = new(tape, whole, width, random, cancellation);
                List<Feature> features = beam.Follow();

                // In many variables, one peak alone can fill a beam with the boxes that meet at it.
                int peaks = beam.LeftPeaks ? features.Count(feature => feature.IsNarrow) : 0;
                if (peaks < 2 || width >= widest)
                {
                    found.AddRange(features);
                    isComplete &= peaks < FewestInACrowd;
                    break;
                }
            }
        }

        return ([.. found.OrderBy(feature => feature.Size)], isComplete);
    }

    /// <summary>Whether a subexpression has a kink, a jump or a branch point within its operands' enclosures.</summary>
    public static bool Breaks(Node node, Tape tape) =>
        Breaks(node, () => [.. node.Operands.Select(operand => tape.EnclosureOf(operand.Node))]);

    public static bool Breaks(Node node, Func<Interval[]> operands) =>
        node.Kind != NodeKind.Product && node.WholePower is null && Operation.Breaks(node, operands());

    private static long CostOf(Tape tape) => 2L * tape.Length * tape.Leaves.Length;

    private static bool MayHideFeature(Node node)
    {
        // A wave hides only what its argument does.
        bool isWave = node.Function?.IsWave == true;
        if (!node.IsFormula || node.Axes.Length < 2 || isWave)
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
