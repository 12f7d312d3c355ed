using Qtt.Formulas;

namespace Qtt.Tests.Formulas;

public class FormulaTests
{
    [Theory]
    [InlineData("-x^2", -0.25)]
    [InlineData("2^3^2", 512)]
    [InlineData("2**-x", 0.7071067811865476)]
    [InlineData("1-x-1/4/x", 0)]
    [InlineData("1e1*.5E-1 + 1. − x", 1)]
    [InlineData("step(x-0.5) + sign(0) + step(-1) + abs(-x)", 1)]
    [InlineData("min(x, 2, 0.1) + max(x, -1)", 0.6)]
    [InlineData("log(e) + cos(pi) + a*x1", 1.5)]
    [InlineData("erf(x)", 0.5204998778130465)]
    [InlineData("(-x)^3 + x^-2 + 4^x", 5.875)]
    public void FormulasHaveTheirValues(string formula, double expected) =>
        Assert.Equal(expected, ValueOf(formula, [0.5]), 1e-15);

    [Theory]
    [InlineData("sum(x^2) + prod(x+1)", 38)]
    [InlineData("sum(x*x2) + max(x) - min(x)", 14)]
    [InlineData("sum(max(x, 2))", 7)]
    public void VectorsAreElementwiseUntilReduced(string formula, double expected) =>
        Assert.Equal(expected, ValueOf(formula, [1, 2, 3]));

    [Theory]
    [InlineData("1+epx(x1)", 3, "did you mean 'exp'")]
    [InlineData("ln(x1)", 1, "did you mean 'log'")]
    [InlineData("2x1", 2, "write *")]
    [InlineData("sin((x1)", 4, "never closed")]
    [InlineData("x1+", 4, "found the end")]
    [InlineData("x1)", 3, "unexpected ')'")]
    [InlineData("x3", 1, "x1 to x2")]
    [InlineData("x^2", 1, "sum(...)")]
    [InlineData("sin x1", 1, "is a function")]
    [InlineData("sin(x1,x2)", 1, "one argument")]
    [InlineData("1..2", 1, "not a number")]
    [InlineData("x1 \u001b", 4, "U+001B")]
    [InlineData("", 1, "found the end")]
    public void AnErrorPointsAtItsColumn(string formula, int column, string hint)
    {
        FormulaException error = Assert.Throws<FormulaException>(() => Formula.Parse(formula, 2));
        Assert.Equal(column, error.Column);
        Assert.Contains(hint, error.Message);
    }

    [Fact]
    public void LimitsAreRefusedAndNeverOverflowTheStack()
    {
        static void AssertRefused(string cause, string formula) =>
            Expect.Throws<FormulaException>(cause, () => Formula.Parse(formula, 1));

        AssertRefused("nested", new string('(', 100_000));
        AssertRefused("nested", string.Concat(Enumerable.Repeat("x^-", 9000)));
        AssertRefused("characters", new string('1', 1_000_001));

        string longSum = string.Join('+', Enumerable.Repeat("x", 50_000));
        Assert.Equal(25_000, ValueOf(longSum, [0.5]));
    }

    [Fact]
    public void RandomTextParsesOrIsAFormulaError()
    {
        string[] pieces =
        [
            "x",
            "x1",
            "x2",
            "(",
            ")",
            "(",
            ")",
            "+",
            "-",
            "*",
            "/",
            "^",
            "**",
            ",",
            "sin",
            "sum",
            "min",
            "1",
            "2.5",
            "1e",
            "e",
            "1e999",
            ".",
            " ",
            "a",
            "\ud800",
            "$",
            "0",
        ];
        RandomText texts = new(pieces, pieceLimit: 9, seed: 1);
        int parsed = texts.CountAccepted<FormulaException>(trials: 30_000, text => Formula.Parse(text, 2));
        Assert.InRange(parsed, 500, 29_000);
    }

    [Fact]
    public void VectorsOfPointsAndIntervalsAgreeWithAnIndependentEvaluation()
    {
        for (int seed = 0; seed < 600; seed++)
        {
            Random random = new(seed);
            RandomFormula formula = RandomFormula.Draw(random, dimensions: 2, depth: 3, rough: true);
            Interval[] box = [RandomSide(random), RandomSide(random)];
            double[][] points = [.. Enumerable.Range(0, 300).Select(_ => RandomPoint(random, box))];
            AssertAgrees(formula, box, points);
        }
    }

    private static Interval RandomSide(Random random) =>
        Interval.Between((4 * random.NextDouble()) - 2, (4 * random.NextDouble()) - 2);

    private static double[] RandomPoint(Random random, Interval[] box) =>
        [.. box.Select(side => side.Low + (side.Width * random.NextDouble()))];

    private static void AssertAgrees(RandomFormula formula, Interval[] box, double[][] points)
    {
        Tape tape = new(Formula.Parse(formula.Text, 2));
        Interval enclosure = tape.Enclose([.. tape.Leaves.Select(leaf => box[leaf.Index])]);
        double[] arguments = [.. tape.Leaves.SelectMany(leaf => points.Select(point => point[leaf.Index]))];
        double[] values = new double[points.Length];
        tape.Evaluate(arguments, values);
        foreach ((double[] point, double value) in points.Zip(values))
        {
            double slack = 1e-9 * (1 + Math.Abs(value));
            bool agrees = Math.Abs(value - formula.Function(point)) <= slack;
            bool isEnclosed = value >= enclosure.Low - slack && value <= enclosure.High + slack;
            Assert.True(agrees && isEnclosed, $"{formula.Text}: {value} and {enclosure}");
        }
    }

    private static double ValueOf(string formula, double[] point)
    {
        Tape tape = new(Formula.Parse(formula, point.Length));
        return tape.Evaluate([.. tape.Leaves.Select(leaf => point[leaf.Index])]);
    }
}
