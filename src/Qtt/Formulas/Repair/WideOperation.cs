namespace Qtt.Formulas;

/// <summary>What one node does to wide operands. Every indeterminate form gives NaN, 1^∞ and 0⁰ included.</summary>
internal static class WideOperation
{
    public static WideReal Apply(Node node, ReadOnlySpan<WideReal> operands) =>
        node.Kind switch
        {
            NodeKind.Sum => Sum(node, operands),
            NodeKind.Product => Product(node, operands),
            NodeKind.Power => Power(operands[0], operands[1]),
            NodeKind.Min => -Max(-operands[0], -operands[1]),
            NodeKind.Max => Max(operands[0], operands[1]),
            NodeKind.Mod => WideFunctions.Mod(operands[0], operands[1]),
            NodeKind.Atan2 => WideFunctions.Atan2(operands[0], operands[1]),
            _ => node.Function?.Apply(operands[0]) ?? double.NaN,
        };

    private static WideReal Sum(Node node, ReadOnlySpan<WideReal> terms)
    {
        WideReal sum = node.Operands[0].Inverted ? 0 - terms[0] : terms[0];
        for (int index = 1; index < terms.Length; index++)
        {
            sum += node.Operands[index].Inverted ? -terms[index] : terms[index];
        }

        return sum;
    }

    private static WideReal Product(Node node, ReadOnlySpan<WideReal> factors)
    {
        WideReal product = node.Operands[0].Inverted ? 1 / factors[0] : factors[0];
        for (int index = 1; index < factors.Length; index++)
        {
            product = node.Operands[index].Inverted ? product / factors[index] : product * factors[index];
        }

        return product;
    }

    private static WideReal Power(WideReal x, WideReal power)
    {
        if (power == 2)
        {
            return x * x;
        }

        bool isIndeterminate = power.IsZero ? x.IsZero || !x.IsFinite : !power.IsFinite && x.Abs() == 1;
        return isIndeterminate ? double.NaN : WideReal.Pow(x, power);
    }

    private static WideReal Max(WideReal a, WideReal b) => a.IsNaN || a.Exceeds(b) ? a : b;
}
