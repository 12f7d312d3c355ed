namespace Qtt.Formulas;

/// <summary>
/// An expression as Profile(t) with t = Σ Weights[i]·x[Axes[i]]. Every function of one variable is one.
/// </summary>
internal sealed record RidgeForm(double[] Weights, Node Profile)
{
    /// <summary>The form, if all the largest affine parts of the expression are parallel.</summary>
    public static RidgeForm? Of(Node root, Graph graph)
    {
        Node t = graph.Variable(0);
        if (root.Argument.Kind == NodeKind.Variable)
        {
            return new RidgeForm([1], graph.Substitute(root, node => node == root.Argument ? t : null));
        }

        double[]? direction = null;
        bool parallel = true;
        Node? InTermsOfT(Node node)
        {
            parallel &= node.Kind != NodeKind.Input;
            if (!parallel || node.Kind == NodeKind.Constant)
            {
                return node;
            }

            if (!node.IsPolynomial || LinearForm.Of(node) is not { IsAffine: true } form)
            {
                return null;
            }

            if (form.Terms.Count == 0)
            {
                return graph.Constant(form.Constant);
            }

            double[] weights = form.Weights(root.Axes);
            direction ??= weights;
            int leading = Array.FindIndex(direction, weight => weight != 0);
            double ratio = weights[leading] / direction[leading];
            parallel &= weights.Zip(direction).All(pair => Precision.AgreeToRoundOff(pair.First, ratio * pair.Second));
            return graph.Combination(form.Constant, [(ratio, t)]);
        }

        Node profile = graph.Substitute(root, InTermsOfT);
        if (!parallel || direction is null || profile.Kind == NodeKind.Constant)
        {
            return null;
        }

        return new RidgeForm(direction, profile);
    }
}
