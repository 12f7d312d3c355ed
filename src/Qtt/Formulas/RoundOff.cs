namespace Qtt.Formulas;

/// <summary>
/// A formula's own round-off at a point, by a running error estimate: each operation adds half a unit in the last
/// place of its result, and passes on what its operands brought. Independent errors add in squares.
/// </summary>
internal sealed class RoundOff(Tape tape)
{
    // Real errors are mostly under half of the running estimate, so this leaves room for a train's own round-off too.
    private const double Margin = 2;

    // A delegate's stated noise is no overestimate, and interpolation in several variables magnifies it so much.
    private const double GainOfStatedNoise = 5;

    private readonly double[] values = new double[tape.Length];
    private readonly double[] errors = new double[tape.Length];
    private Interval[] operands = [];

    /// <summary>Whether sums that happen to be exact count as exact, as those that decide a tie must.</summary>
    public bool TrustsExactSums { get; init; }

    /// <summary>Whether, at the last point, round-off could have put an operand on either side of a jump.</summary>
    public bool WasAtJump { get; private set; }

    /// <summary>Whether, at the last point, a part left the range of a double.</summary>
    public bool Overflowed => !double.IsFinite(values[^1] + errors[^1]);

    /// <summary>The absolute error, given each leaf's value and its own error. It is 0 if it cannot be told.</summary>
    public double At(ReadOnlySpan<double> leaves, ReadOnlySpan<double> leafErrors)
    {
        WasAtJump = false;
        for (int step = 0; step < values.Length; step++)
        {
            Node node = tape.NodeAt(step);
            (values[step], errors[step]) = node.Kind switch
            {
                NodeKind.Constant => (node.Value, 0),
                NodeKind.Variable or NodeKind.Input => (leaves[tape.LeafOf(step)], leafErrors[tape.LeafOf(step)]),

                // Its value is not worth a call: all that is done with it is to pick one of its two parts.
                NodeKind.BlackBox => (0, GainOfStatedNoise * node.BlackBox!.Evaluator.Noise),
                NodeKind.Sum => Sum(node, tape.SourcesOf(step)),
                NodeKind.Product => Product(node, tape.SourcesOf(step)),
                _ => Function(node, tape.SourcesOf(step)),
            };
        }

        return double.IsFinite(errors[^1]) ? Margin * errors[^1] : 0;
    }

    private static double OfRounding(double value) =>
        value == 0 ? 0 : Math.Max(Precision.Epsilon * Math.Abs(value), double.Epsilon);

    private static double Together(double a, double b)
    {
        if (a == 0 || b == 0)
        {
            return Math.Abs(a + b);
        }

        double squares = (a * a) + (b * b);
        return squares is > 1e-280 and < 1e280 ? Math.Sqrt(squares) : double.Hypot(a, b);
    }

    private (double Value, double Error) Sum(Node node, ReadOnlySpan<int> sources)
    {
        double sum = 0;
        double error = 0;
        for (int index = 0; index < sources.Length; index++)
        {
            double term = node.Operands[index].Inverted ? -values[sources[index]] : values[sources[index]];
            double next = sum + term;
            bool isExact = index == 0 || (TrustsExactSums && next - sum == term && next - term == sum);
            error = Together(Together(error, errors[sources[index]]), isExact ? 0 : OfRounding(next));
            sum = next;
        }

        return (sum, error);
    }

    private (double Value, double Error) Product(Node node, ReadOnlySpan<int> sources)
    {
        double product = 1;
        double error = 0;
        for (int index = 0; index < sources.Length; index++)
        {
            double factor = values[sources[index]];
            double own = errors[sources[index]];
            bool divides = node.Operands[index].Inverted;
            bool isExact = double.IsPow2(Math.Abs(factor)) || (!divides && double.IsPow2(Math.Abs(product)));
            double next = divides ? product / factor : product * factor;
            double passedOn = divides
                ? Together(error, next * own) / Math.Abs(factor)
                : Together(error * factor, product * own);
            error = Together(passedOn, isExact ? 0 : OfRounding(next));
            product = next;
        }

        return (product, error);
    }

    /// <summary>The slope in each operand comes from the enclosure of a few doubles around it.</summary>
    private (double Value, double Error) Function(Node node, ReadOnlySpan<int> sources)
    {
        operands = operands.Length == sources.Length ? operands : new Interval[sources.Length];
        for (int index = 0; index < sources.Length; index++)
        {
            operands[index] = Interval.Point(values[sources[index]]);
        }

        double value = Operation.Enclose(node, operands).Middle;
        double error = Operation.IsExact(node) ? 0 : OfRounding(value);
        for (int index = 0; index < sources.Length; index++)
        {
            Interval point = operands[index];
            double own = errors[sources[index]];
            if (own > 0)
            {
                error = Together(error, PassedOn(node, index, own, value));
                operands[index] = point;
            }
        }

        return (value, error);
    }

    private double PassedOn(Node node, int operand, double error, double value)
    {
        double centre = operands[operand].Low;
        double reach = Margin * error;
        operands[operand] = new Interval(centre - reach, centre + reach);
        Interval image = Operation.Enclose(node, operands);
        double change = Math.Max(image.High - value, value - image.Low);

        // Across a jump, the whole of it is in doubt.
        bool isJump = change > 4 * reach && Operation.Breaks(node, operands);
        WasAtJump |= isJump;
        return isJump ? change : change / Margin;
    }
}
