namespace Qtt.Formulas;

/// <summary>An expression near a point c, as a constant + Slopeᵀ·y − yᵀ·Curvature·y/2 in y = x − c.</summary>
internal sealed record QuadraticForm(double[] Slope, double[,] Curvature)
{
    /// <summary>
    /// Null unless it is a polynomial of degree 2 in its variables. The centre has a coordinate for each.
    /// </summary>
    public static QuadraticForm? Of(Node node, double[] centre)
    {
        if (!node.IsPolynomial || !node.IsFormula)
        {
            return null;
        }

        List<(double Coefficient, LinearForm First, LinearForm Second)> products = [];
        foreach ((double coefficient, Node term) in LinearForm.Of(node).Terms)
        {
            if (Factors(term) is not (double scale, { IsAffine: true } first, { IsAffine: true } second))
            {
                return null;
            }

            products.Add((coefficient * scale, first, second));
        }

        QuadraticForm form = new(new double[centre.Length], new double[centre.Length, centre.Length]);
        (double Weight, int Axis)[] Terms(LinearForm sum) =>
            [.. sum.Terms.Select(term => (term.Coefficient, node.Axes.AsSpan().BinarySearch(term.Node.Index)))];
        void AddHalf(double coefficient, LinearForm own, LinearForm other)
        {
            (double Weight, int Axis)[] others = Terms(other);
            double atCentre = other.Constant + others.Sum(term => term.Weight * centre[term.Axis]);
            foreach ((double weight, int axis) in Terms(own))
            {
                form.Slope[axis] += coefficient * weight * atCentre;
                foreach ((double across, int column) in others)
                {
                    form.Curvature[axis, column] -= coefficient * weight * across;
                }
            }
        }

        foreach ((double coefficient, LinearForm first, LinearForm second) in products)
        {
            AddHalf(coefficient, first, second);
            AddHalf(coefficient, second, first);
        }

        return form;
    }

    /// <summary>A term as a constant times two factors, if it has no more.</summary>
    private static (double Scale, LinearForm First, LinearForm Second)? Factors(Node term)
    {
        if (term.Kind == NodeKind.Variable)
        {
            return (1, LinearForm.Of(term), new LinearForm(1, []));
        }

        if (term.WholePower == 2)
        {
            return (1, LinearForm.Of(term[0]), LinearForm.Of(term[0]));
        }

        return term.Kind == NodeKind.Product && ProductForm.Split(term) is (double scale, [var first, var second])
            ? (scale, LinearForm.Of(first.Node), LinearForm.Of(second.Node))
            : null;
    }
}
