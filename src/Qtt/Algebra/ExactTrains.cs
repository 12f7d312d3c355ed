using Qtt.Formulas;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt;

/// <summary>Functions on a grid whose trains are known in closed form. Axes count from 0.</summary>
public static class ExactTrains
{
    /// <summary>The variable itself, of rank 2.</summary>
    public static TensorTrain Coordinate(Grid grid, int axis = 0) => Polynomial(grid, [0, 1], axis);

    /// <summary>Σ coefficients[k]·x^k, of rank degree + 1.</summary>
    public static TensorTrain Polynomial(Grid grid, IEnumerable<double> coefficients, int axis = 0)
    {
        ArgumentNullException.ThrowIfNull(coefficients);
        double[] all = [.. coefficients];
        if (all.Length == 0 || !all.All(double.IsFinite))
        {
            throw new QttInputException($"a polynomial needs at least one coefficient, and all of them finite");
        }

        string? Term(double coefficient, int power) =>
            FormulaText.Product(FormulaText.Number(coefficient), power == 1 ? "x" : $"x^{power}");

        string? formula = all.Select(Term)
            .Where((_, power) => all[power] != 0)
            .DefaultIfEmpty("0")
            .Aggregate(FormulaText.Sum);
        return Along(grid, axis, formula, line => ExactForms.Polynomial(new SiteSum(line, [1], 0), all));
    }

    /// <summary>exp(rate·x), of rank 1.</summary>
    public static TensorTrain Exponential(Grid grid, double rate, int axis = 0) =>
        Along(grid, axis, Of("exp", rate, 0), line => ExactForms.Exponential(new SiteSum(line, [rate], 0)));

    /// <summary>sin(frequency·x + phase), of rank 2.</summary>
    public static TensorTrain Sine(Grid grid, double frequency, double phase = 0, int axis = 0) =>
        Along(grid, axis, Of("sin", frequency, phase), line =>
            ExactForms.Wave(new SiteSum(line, [frequency], phase), sine: true)
        );

    /// <summary>cos(frequency·x + phase), of rank 2.</summary>
    public static TensorTrain Cosine(Grid grid, double frequency, double phase = 0, int axis = 0) =>
        Along(grid, axis, Of("cos", frequency, phase), line =>
            ExactForms.Wave(new SiteSum(line, [frequency], phase), sine: false)
        );

    /// <summary>0 before the threshold, 1/2 at it and 1 after it, of rank 2.</summary>
    public static TensorTrain Step(Grid grid, double threshold, int axis = 0)
    {
        if (double.IsNaN(threshold))
        {
            throw new QttInputException($"a step's threshold must be a number");
        }

        return Along(grid, axis, Of("step", 1, -threshold), line =>
            ExactForms.Step(line, x => (1 + Math.Sign(x - threshold)) / 2.0)
        );
    }

    /// <summary>1 at the grid point nearest to a point and 0 elsewhere, of rank 1.</summary>
    public static TensorTrain Point(Grid grid, params ReadOnlySpan<double> point)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return AtDigits(grid, grid.DigitsOf(point)).Parts;
    }

    internal static AnyTrain AtDigits(Grid grid, int[] digits)
    {
        static Core Only(int mode, int own) => Core.Of(1, mode, 1, (_, digit, _) => digit == own ? 1 : 0);

        AnyTrain train = new(BalancedTrain.Of([.. grid.ModeSizes.Zip(digits, Only)]), grid);
        return train.With(new KnownError(default, ErrorKind.Bound, Blame.None(0)));
    }

    /// <summary>The formula of a function of slope·x + offset.</summary>
    private static string? Of(string function, double slope, double offset)
    {
        string? scaled = FormulaText.Product(FormulaText.Number(slope), "x");
        return FormulaText.Call(function, offset == 0 ? scaled : FormulaText.Sum(scaled, FormulaText.Number(offset)));
    }

    private static TensorTrain Along(Grid grid, int axis, string? formulaInX, Func<Grid, BalancedTrain> build)
    {
        ArgumentNullException.ThrowIfNull(grid);
        BalancedTrain alone = build(grid.Line(axis));
        string? formula = FormulaText.WithVariables(formulaInX, [FormulaText.Variable(axis, grid.Dimensions)]);
        return new AnyTrain(Rearrangement.Embedded(grid, axis, alone, null), grid).AsExact(formula).Parts;
    }
}
