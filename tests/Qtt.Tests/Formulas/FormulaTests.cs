using Qtt.Formulas;
using Qtt.Inspection;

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
    public void FormulasHaveTheirValues(string formula, double expected) => Assert.Equal(expected, ValueOf(Parse(formula, 1), [0.5]), 1e-15);

    [Theory]
    [InlineData("sum(x^2) + prod(x+1)", 38)]
    [InlineData("sum(x*x2) + max(x) - min(x)", 14)]
    [InlineData("sum(max(x, 2))", 7)]
    public void VectorsAreElementwiseUntilReduced(string formula, double expected) => Assert.Equal(expected, ValueOf(Parse(formula, 3), [1, 2, 3]));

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
        FormulaException error = Assert.Throws<FormulaException>(() => Parse(formula, 2));
        Assert.Equal(column, error.Column);
        Assert.Contains(hint, error.Message);
    }

    [Fact]
    public void LimitsAreRefusedAndNeverOverflowTheStack()
    {
        Assert.Contains("nested", Assert.Throws<FormulaException>(() => Parse(new string('(', 100_000), 1)).Message);
        Assert.Contains("nested", Assert.Throws<FormulaException>(() => Parse(string.Concat(Enumerable.Repeat("x^-", 9000)), 1)).Message);
        Assert.Contains("characters", Assert.Throws<FormulaException>(() => Parse(new string('1', 1_000_001), 1)).Message);
        Assert.Equal(25_000, ValueOf(Parse(string.Join('+', Enumerable.Repeat("x", 50_000)), 1), [0.5]));
    }

    [Fact]
    public void RandomTextParsesOrIsAFormulaError()
    {
        Random random = new(1);
        string[] pieces = ["x", "x1", "x2", "(", ")", "(", ")", "+", "-", "*", "/", "^", "**", ",", "sin", "sum", "min", "1", "2.5", "1e", "e", "1e999", ".", " ", "a", "\ud800", "$", "0"];
        int parsed = 0;
        for (int trial = 0; trial < 30_000; trial++)
        {
            Exception error = Record.Exception(() => Parse(string.Concat(random.GetItems(pieces, random.Next(9))), 2));
            Assert.True(error is null or FormulaException, error?.ToString());
            parsed += error is null ? 1 : 0;
        }

        Assert.InRange(parsed, 500, 29_000);
    }

    [Fact]
    public void VectorsOfPointsAndIntervalsAgreeWithAnIndependentEvaluation()
    {
        for (int seed = 0; seed < 600; seed++)
        {
            Random random = new(seed);
            RandomFormula formula = RandomFormula.Draw(random, 2, 3, rough: true);
            Tape tape = new(Parse(formula.Text, 2));
            Interval[] box = [.. Enumerable.Range(0, 2).Select(_ => Interval.Between((4 * random.NextDouble()) - 2, (4 * random.NextDouble()) - 2))];
            Interval enclosure = tape.Enclose([.. tape.Leaves.Select(leaf => box[leaf.Index])]);
            double[][] points = [.. Enumerable.Range(0, 300).Select(_ => box.Select(side => side.Low + (side.Width * random.NextDouble())).ToArray())];
            double[] values = new double[points.Length];
            tape.Evaluate([.. tape.Leaves.SelectMany(leaf => points.Select(point => point[leaf.Index]))], values);
            foreach ((double[] point, double value) in points.Zip(values))
            {
                double slack = 1e-9 * (1 + Math.Abs(value));
                Assert.True(Math.Abs(value - formula.Function(point)) <= slack && value >= enclosure.Low - slack && value <= enclosure.High + slack, $"{formula.Text}: {value} and {enclosure}");
            }
        }
    }

    [Fact]
    public void SubdivisionTightensARangeThatPlainIntervalsOverstate()
    {
        Node node = Parse("x*(1-x)", 1);
        RangeBounds bounds = RangeSearch.Find(node, Box.Whole([new Axis(0, 1, 20)], []));
        Assert.True(new Tape(node).Enclose([new Interval(0, 1)]).High >= 1);
        Assert.InRange(bounds.Enclosure.High, 0.25, 0.252);
        Assert.True(bounds.IsTight);
    }

    [Theory]
    [InlineData("sin(x) + 1e-3*exp(-((x-0.3137)/1e-7)^2)", 0.3137)]
    [InlineData("exp(-1e9*(x^2-0.25)^2 + 5*x)", -0.5)]
    [InlineData("abs(x-0.123)", 0.123)]
    [InlineData("1/((x+0.7)^2+1e-12)", -0.7)]
    public void NarrowFeaturesAreFound(string formula, double at) =>
        Assert.Contains(FeatureSearch.Find(Parse(formula, 1), [new Axis(-1, 1, 40)], default), feature => feature.Size < 1e-4 && Math.Abs(feature.Centre[0] - at) <= 1e-4);

    private static Node Parse(string formula, int dimensions)
    {
        Graph graph = new(dimensions);
        return Parser.Parse(formula, graph, new Names(graph, new Dictionary<string, double> { ["a"] = 3 }, []));
    }

    private static double ValueOf(Node node, double[] point) => new Tape(node) is var tape ? tape.Evaluate([.. tape.Leaves.Select(leaf => point[leaf.Index])]) : 0;
}
