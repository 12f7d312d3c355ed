using Qtt.Planning;
using Qtt.Problems;

namespace Qtt.Tests.Planning;

public class PlannerTests
{
    [Theory]
    [InlineData("3*exp(2*x1-x2)+1", "exact", "closed form of exp")]
    [InlineData("sin(1e4*sum(x))", "exact", "closed form of sin")]
    [InlineData("sign(sum(x)-0.25)", "exact", "closed form of sign")]
    [InlineData("x1^3*x2-sum(x)^2", "exact", "a sum")]
    [InlineData("7", "exact", "weighted sum")]
    [InlineData("e^(-sum(x^2))", "multiscale", "an exponential of a sum is a product")]
    [InlineData("cos(x1+2*x3)/(3+2*x1+4*x3)^0*atan(x3+x1/2)", "multiscale", "one weighted sum")]
    [InlineData("abs(x1-x2)", "piecewise", "kinks")]
    [InlineData("abs(x1*x2*x3)", "cross", "only the function's values")]
    [InlineData("abs(x1)*tanh(x2)", "piecewise+multiscale", "a product")]
    [InlineData("exp(x1*x2/1e5)", "nodes", "a smooth function")]
    [InlineData("cos(9*x1*x2*x3)", "nodes", "a smooth function")]
    public void AutoReadsTheStructure(string formula, string method, string reason)
    {
        Grid grid = Grid.Uniform(-1, 1, 10, 3, SiteOrder.Interleaved);
        BuildReport report = TrainBuilder.Build(formula, grid, new BuildOptions { Tolerance = 1e-10 }).Report;
        Assert.Equal((true, method), (report.Converged, report.Method));
        Assert.Contains(reason, report.Plan);
    }

    [Fact]
    public void PlansAreComparedByWhatRunsOnWhichPartAndNotByTheirWords()
    {
        BuildOptions options = new();
        Problem problem = Target
            .OfFormula("atan(x1)+tanh(x2)", Grid.Uniform(-1, 1, 12, 2))
            .Pose(options.Givens, default);
        Recipe[] plans = [.. Routes.For(problem, options.LoadSettings).Select(route => route.Value)];
        Recipe again = Routes.For(problem, options.LoadSettings)[0].Value;
        Assert.True(plans[0].IsSamePlanAs(again with { Reason = "in other words" }));
        Assert.False(plans[0].IsSamePlanAs(plans[1]));

        Recipe[] terms = [.. plans[0].Parts];
        Assert.Equal(terms[0].ToString(), terms[1].ToString());
        Assert.False(terms[0].IsSamePlanAs(terms[1]));
    }

    [Theory]
    [InlineData(2e-4)]
    [InlineData(1e-8)]
    public void ANarrowPeakOnASmoothFunctionIsBuilt(double width)
    {
        Dictionary<string, double> parameters = new() { ["w"] = width };
        BuildOptions options = new() { Tolerance = 1e-8, Parameters = parameters };
        BuildResult result = TrainBuilder.Build("sin(x)+0.01*exp(-((x-0.3137)/w)^2)", Grid.Uniform(0, 1, 36), options);
        Assert.True(result.Report.Converged);
        Assert.Equal(Math.Sin(0.3137) + 0.01, result.Train.Evaluate(0.3137), 1e-5);
    }

    [Fact]
    public void AJumpAlongTenVariablesIsExactEvenAtItsRarestDigits()
    {
        Grid grid = Grid.Uniform(-1, 1, 20, 10, SiteOrder.Interleaved);
        TensorTrain train = TrainBuilder.Build("step(sum(x)-0.53125)", grid).Train;
        double spacing = train.Grid.Axes[0].Spacing;
        double PastTheJump(int steps) => train.Evaluate(0.53125 + (steps * spacing), 0, 0, 0, 0, 0, 0, 0, 0, 0);

        Assert.Equal(0, PastTheJump(-1), 1e-6);
        Assert.Equal(0.5, PastTheJump(0), 1e-6);
        Assert.Equal(1, PastTheJump(1), 1e-6);
    }

    [Fact]
    public void ADelegatesJumpIsPlacedToTheGridPoint()
    {
        TensorTrain train = TrainBuilder.Build(x => x < 0.7137 ? 1 : 3, Grid.Uniform(0, 1, 30)).Train;
        Assert.Equal(1, train.Evaluate(0.7137 - 1e-9), 1e-8);
        Assert.Equal(3, train.Evaluate(0.7137 + 1e-9), 1e-8);
    }

    [Fact]
    public void ANamedMethodIsRefusedAndNeverSwapped()
    {
        Grid grid = Grid.Uniform(-1, 1, 20, 2);
        string Refusal(string formula, BuildOptions options) =>
            Assert.ThrowsAny<QttInputException>(() => TrainBuilder.Build(formula, grid, options)).Message;

        Assert.Contains("multiscale needs", Refusal("sin(x1*x2)", new() { Method = BuildMethod.Multiscale }));
        Assert.Contains("2^40", Refusal("sin(x1*x2)", new() { Method = BuildMethod.Svd }));
        Assert.Contains("no degree", Refusal("x1", new() { Method = BuildMethod.Cross, Degree = 3 }));
    }
}
