namespace Qtt.Formulas;

/// <summary>
/// An expression as Constant + Σ coefficient·term, with sums and constant factors opened and like terms joined.
/// </summary>
internal sealed record LinearForm(double Constant, IReadOnlyList<(double Coefficient, Node Node)> Terms)
{
    /// <summary>Whether every term is a variable.</summary>
    public bool IsAffine => Terms.All(term => term.Node.Kind == NodeKind.Variable);

    public static LinearForm Of(Node root)
    {
        // Outermost first, so that a shared subexpression is opened once, with its whole coefficient.
        Dictionary<int, double> coefficients = [];
        PriorityQueue<Node, int> open = new();
        void Add(double coefficient, Node node)
        {
            if (!coefficients.TryGetValue(node.Id, out double soFar))
            {
                open.Enqueue(node, -node.Id);
            }

            coefficients[node.Id] = coefficient + soFar;
        }

        Add(1, root);
        List<(double, Node)> terms = [];
        double constant = 0;
        while (open.TryDequeue(out Node? node, out _))
        {
            double coefficient = coefficients[node.Id];
            if (node.Kind == NodeKind.Constant)
            {
                constant += coefficient * node.Value;
            }
            else if (node.Kind == NodeKind.Sum)
            {
                foreach (Operand operand in node.Operands)
                {
                    Add(operand.Inverted ? -coefficient : coefficient, operand.Node);
                }
            }
            else if (AsMultiple(node) is (double factor, Node scaled))
            {
                Add(coefficient * factor, scaled);
            }
            else if (coefficient != 0)
            {
                terms.Add((coefficient, node));
            }
        }

        terms.Reverse();
        return new LinearForm(constant, terms);
    }

    /// <summary>The coefficient of each of these axes' variables.</summary>
    public double[] Weights(IReadOnlyList<int> axes)
    {
        Dictionary<int, double> byAxis = Terms
            .Where(term => term.Node.Kind == NodeKind.Variable)
            .ToDictionary(term => term.Node.Index, term => term.Coefficient);
        return [.. axes.Select(axis => byAxis.GetValueOrDefault(axis))];
    }

    /// <summary>A product as a constant times a single node, if it is one.</summary>
    private static (double Factor, Node Scaled)? AsMultiple(Node node)
    {
        if (node.Kind != NodeKind.Product || node.HasWideConstant)
        {
            return null;
        }

        (double constant, List<Operand> factors) = ProductForm.Split(node);
        return factors is [{ Inverted: false } only] ? (constant, only.Node) : null;
    }
}

/// <summary>A product as a constant times its other factors.</summary>
internal static class ProductForm
{
    public static (double Constant, List<Operand> Factors) Split(Node product)
    {
        double constant = 1;
        List<Operand> factors = [];
        foreach (Operand operand in product.Operands)
        {
            if (operand.Node.Kind == NodeKind.Constant)
            {
                constant = operand.Inverted ? constant / operand.Node.Value : constant * operand.Node.Value;
            }
            else
            {
                factors.Add(operand);
            }
        }

        return (constant, factors);
    }
}
