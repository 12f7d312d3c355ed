namespace Qtt.Formulas;

/// <summary>Zeros and poles that round-off has just missed, as it does those of sin(πx) and tan(πx/2) at 1.</summary>
internal static class MissedZero
{
    // An operand has been rounded a few times, a constant such as π among them.
    private const double Reach = 4 * Precision.Epsilon;

    public static bool IsPossible(Node node) =>
        node.Kind == NodeKind.Sum || node.Function?.IsWave == true || node.Function == MathFunction.Tan;

    /// <summary>Whether a value, of a node for which that is possible, consists of its operands' round-off.</summary>
    public static bool Explains(Node node, double value, double largestOperand)
    {
        double size = Math.Abs(value);
        double fromZero = node.Function == MathFunction.Tan ? Math.Min(size, 1 / size) : size;
        return fromZero > 0 && fromZero <= Reach * largestOperand && double.IsFinite(largestOperand);
    }
}
