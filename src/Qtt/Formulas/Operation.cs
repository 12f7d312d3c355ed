namespace Qtt.Formulas;

/// <summary>What one node does to intervals of its operands.</summary>
internal static class Operation
{
    public static Interval Enclose(Node node, ReadOnlySpan<Interval> operands)
    {
        Interval first = operands[0];
        Interval last = operands[^1];
        bool undefined = first.Undefined || last.Undefined;
        return node.Kind switch
        {
            NodeKind.Sum => Sum(node, operands),
            NodeKind.Product => Product(node, operands),
            NodeKind.Power => first.Power(last).WithRangeErrors(isTrulyZero: first.IsZero),
            NodeKind.Min => new(Math.Min(first.Low, last.Low), Math.Min(first.High, last.High), undefined),
            NodeKind.Max => new(Math.Max(first.Low, last.Low), Math.Max(first.High, last.High), undefined),
            NodeKind.Mod => PairEnclosures.Mod(first, last),
            NodeKind.Atan2 => PairEnclosures.Atan2(first, last),
            NodeKind.Call when node.Function!.LeavesRange => node
                .Function.Enclose(first)
                .WithRangeErrors(isTrulyZero: first.IsZero),
            _ => node.Function?.Enclose(first) ?? Interval.Unknown,
        };
    }

    /// <summary>Whether it has a kink, a jump, a pole or a branch point there, the ends included.</summary>
    public static bool Breaks(Node node, ReadOnlySpan<Interval> operands)
    {
        switch (node.Kind)
        {
            case NodeKind.Call:
                return node.Function!.BreaksIn(operands[0]);
            case NodeKind.Min or NodeKind.Max:
                return (operands[0] + -operands[1]).Contains(0);
            case NodeKind.Mod:
                return PairEnclosures.ModBreaks(operands[0], operands[1]);
            case NodeKind.Atan2:
                return PairEnclosures.Atan2Breaks(operands[0], operands[1]);
            case NodeKind.Power:
                bool isPolynomial =
                    node[1] is { Kind: NodeKind.Constant, Value: >= 0 } && double.IsInteger(node[1].Value);
                return !isPolynomial && operands[0].Contains(0);
            case NodeKind.Product:
                for (int index = 0; index < operands.Length; index++)
                {
                    if (node.Operands[index].Inverted && operands[index].Contains(0))
                    {
                        return true;
                    }
                }

                return false;
            default:
                return false;
        }
    }

    /// <summary>Whether its result is never rounded. That of mod is, if the operands differ in sign.</summary>
    public static bool IsExact(Node node) =>
        node.Kind is NodeKind.Min or NodeKind.Max || node.Function?.IsExact == true;

    private static Interval Sum(Node node, ReadOnlySpan<Interval> terms)
    {
        Interval sum = Interval.Point(0);
        for (int index = 0; index < terms.Length; index++)
        {
            sum += node.Operands[index].Inverted ? -terms[index] : terms[index];
        }

        return sum;
    }

    private static Interval Product(Node node, ReadOnlySpan<Interval> factors)
    {
        Interval product = Interval.Point(1);
        for (int index = 0; index < factors.Length; index++)
        {
            Interval next = node.Operands[index].Inverted ? product / factors[index] : product * factors[index];
            product = index == 0 ? next : next.WithRangeErrors(isTrulyZero: product.IsZero || factors[index].IsZero);
        }

        return product;
    }
}
