using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Searching;

namespace Qtt.Tests.Searching;

public class SearchTests
{
    [Fact]
    public void SubdivisionTightensARangeThatPlainIntervalsOverstate()
    {
        Node node = Formula.Parse("x*(1-x)", 1);
        Interval plain = new Tape(node).Enclose([new Interval(0, 1)]);
        Assert.True(plain.High >= 1);

        RangeBounds bounds = RangeSearch.Find(node, Box.Whole([new Axis(0, 1, 20)], []));
        Assert.InRange(bounds.Enclosure.High, 0.25, 0.252);
        Assert.True(bounds.IsTight);
    }

    [Fact]
    public void AStatedRangeThatDoesNotEncloseTheTrainIsAnError()
    {
        TensorTrain wave = 2 * ExactTrains.Sine(Grid.Uniform(0, 1, 20), 10);
        BuildResult Compose(BuildMethod method, (double, double) range) =>
            TrainBuilder.Compose(Math.Exp, wave, new BuildOptions { Method = method, Range = range });

        foreach (BuildMethod method in new[] { BuildMethod.Auto, BuildMethod.Clenshaw, BuildMethod.Cross })
        {
            QttInputException error = Assert.Throws<QttInputException>(() => Compose(method, (-1, 1)));
            Assert.Matches(@"takes values in \[-(2|1\.99\d+), (2|1\.99\d+)\]", error.Message);
        }

        Assert.True(Compose(BuildMethod.Clenshaw, (-2, 2)).Report.Converged);
    }

    [Theory]
    [InlineData("sin(x) + 1e-3*exp(-((x-0.3137)/1e-7)^2)", 0.3137)]
    [InlineData("exp(-1e9*(x^2-0.25)^2 + 5*x)", -0.5)]
    [InlineData("abs(x-0.123)", 0.123)]
    [InlineData("1/((x+0.7)^2+1e-12)", -0.7)]
    public void NarrowFeaturesAreFound(string formula, double at)
    {
        IEnumerable<Feature> features = FormulaSurvey
            .Run(Formula.Parse(formula, 1), new Interval(-1, 1), 1e-12, default)
            .Features;
        Assert.Contains(features, feature => feature.Size < 1e-4 && Math.Abs(feature.Centre[0] - at) <= 1e-4);
    }

    [Theory]
    [InlineData("1/(x1-x2+0.25)")]
    [InlineData("x2+sin(x1-0.5)/(x1-0.5)^2")]
    [InlineData("exp(720*x1*x2)")]
    [InlineData("log(abs(x1-0.375)+abs(x2+0.875))")]
    public void APointThatIsNotFiniteIsFoundHoweverRare(string formula) =>
        Expect.BadInput("not finite at x = (", () => TrainBuilder.Build(formula, Grid.Uniform(-1, 1, 30, 2)));
}
