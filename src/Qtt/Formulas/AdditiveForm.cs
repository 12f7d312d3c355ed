namespace Qtt.Formulas;

/// <summary>An expression as Profile(t), with t the sum of one term for each variable, in their order.</summary>
internal sealed record AdditiveForm(Node[] Terms, Node Profile)
{
    /// <summary>The form, if all the largest such sums in a formula are multiples of one, but for constants.</summary>
    public static AdditiveForm? Of(Node root, Graph graph)
    {
        if (!root.IsFormula || root.Axes.Length < 2)
        {
            return null;
        }

        LinearForm? first = null;
        bool parallel = true;
        Node? InTermsOfT(Node node)
        {
            parallel &= node.Axes.Length == 0 || node.Axes.Length == root.Axes.Length;
            if (!parallel || node.Kind == NodeKind.Constant)
            {
                return node;
            }

            LinearForm form = LinearForm.Of(node);
            if (form.Terms.Count == 0 || form.Terms.Any(term => term.Node.Axes.Length > 1))
            {
                return null;
            }

            first ??= form;
            double ratio = form.Terms[0].Coefficient / first.Terms[0].Coefficient;
            parallel &= IsMultiple(form, first, ratio);
            return graph.Combination(form.Constant, [(ratio, graph.Variable(0))]);
        }

        Node profile = graph.Substitute(root, InTermsOfT);
        if (!parallel || first is null || profile.Kind == NodeKind.Constant)
        {
            return null;
        }

        Node[] terms =
        [
            .. first
                .Terms.GroupBy(term => term.Node.Axes[0])
                .OrderBy(group => group.Key)
                .Select(group => graph.Combination(0, group)),
        ];
        return terms.Length == root.Axes.Length ? new AdditiveForm(terms, profile) : null;
    }

    private static bool IsMultiple(LinearForm form, LinearForm other, double ratio) =>
        form.Terms.Count == other.Terms.Count
        && form.Terms.Zip(other.Terms)
            .All(pair =>
                pair.First.Node == pair.Second.Node
                && Precision.AgreeToRoundOff(pair.First.Coefficient, ratio * pair.Second.Coefficient)
            );
}
