using Qtt.Algebra;

namespace Qtt;

// Sums and products are exact, so ranks add and multiply; Round brings them back down.
public sealed partial class TensorTrain
{
    /// <summary>The exact sum. The ranks add.</summary>
    public static TensorTrain operator +(TensorTrain a, TensorTrain b) => Behind(a).Plus(Behind(b)).Parts;

    /// <summary>The exact difference. The ranks add.</summary>
    public static TensorTrain operator -(TensorTrain a, TensorTrain b) => Behind(a).Minus(Behind(b)).Parts;

    /// <summary>Adds a number to every entry.</summary>
    public static TensorTrain operator +(TensorTrain a, double b) => Behind(a).Plus(b).Parts;

    /// <summary>Adds a number to every entry.</summary>
    public static TensorTrain operator +(double a, TensorTrain b) => b + a;

    /// <summary>Subtracts a number from every entry.</summary>
    public static TensorTrain operator -(TensorTrain a, double b) => a + -b;

    /// <summary>Subtracts every entry from a number.</summary>
    public static TensorTrain operator -(double a, TensorTrain b) => -b + a;

    /// <summary>Negates every entry.</summary>
    public static TensorTrain operator -(TensorTrain a) => -1 * a;

    /// <summary>Scales every entry.</summary>
    public static TensorTrain operator *(double a, TensorTrain b) => Behind(b).Times(a).Parts;

    /// <summary>Scales every entry.</summary>
    public static TensorTrain operator *(TensorTrain a, double b) => b * a;

    /// <summary>Divides every entry by a number.</summary>
    public static TensorTrain operator /(TensorTrain a, double b)
    {
        if (b == 0)
        {
            throw new QttInputException($"a train cannot be divided by zero");
        }

        return Behind(a).Times(new WideNumber(1).Over(AnyTrain.Finite(b))).Parts;
    }

    /// <summary>
    /// The entrywise (Hadamard) product. The ranks multiply, but large cores are formed only if they are asked for:
    /// rounding and evaluating work from the factors. It is exact, except that a factor which is such a large product
    /// itself is first rounded to within its own error.
    /// </summary>
    public static TensorTrain operator *(TensorTrain a, TensorTrain b) => Behind(a).Times(Behind(b)).Parts;

    /// <summary>The exact sum of coefficient × train over the terms.</summary>
    public static TensorTrain LinearCombination(IEnumerable<(double Coefficient, TensorTrain Train)> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        return AnyTrain
            .Combine([.. terms.Select(term => (AnyTrain.Finite(term.Coefficient), Behind(term.Train)))])
            .Parts;
    }

    /// <summary>
    /// f₁(x)·f₂(y)·…, on the grid of all their variables. A train without a grid counts as one variable.
    /// </summary>
    public static TensorTrain OuterProduct(IEnumerable<TensorTrain> factors, SiteOrder order = SiteOrder.Serial) =>
        AnyTrain.Outer(AllWorkable(factors), order, CancellationToken.None).Parts;

    /// <summary>
    /// f₁(x) + f₂(y) + …, on the grid of all their variables. A train without a grid counts as one variable.
    /// </summary>
    public static TensorTrain OuterSum(IEnumerable<TensorTrain> terms, SiteOrder order = SiteOrder.Serial) =>
        LinearCombination(OuterLayout.Embed(AllWorkable(terms), order).Select(term => (1.0, term.Parts)));

    private static AnyTrain[] AllWorkable(IEnumerable<TensorTrain> operands)
    {
        ArgumentNullException.ThrowIfNull(operands);
        return [.. operands.Select(operand => WorkableOf(operand))];
    }
}
