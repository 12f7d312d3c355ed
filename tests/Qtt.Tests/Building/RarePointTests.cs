namespace Qtt.Tests.Building;

/// <summary>In many variables the origin and the corners count for nothing in an RMS error.</summary>
public class RarePointTests
{
    private const string Squeezed = "exp(-sum(x)^2)";

    [Theory]
    [InlineData(10, 1e-12, 40)]
    [InlineData(10, 1e-6, 32)]
    [InlineData(30, 1e-12, 85)]
    public void ARidgeIsRightAtTheOrigin(int dimensions, double tolerance, int rank)
    {
        BuildResult result = TrainBuilder.Build(Squeezed, Interleaved(dimensions), new() { Tolerance = tolerance });
        AtPoints.AssertRight(result, SqueezedAt, 100 * tolerance, new double[dimensions]);
        Assert.InRange(result.Train.MaxRank, 1, rank);
    }

    [Fact]
    public void TheMaxNormHoldsEveryPointToTheToleranceItself()
    {
        BuildOptions options = new() { Tolerance = 1e-8, Norm = ErrorNorm.Max };
        BuildResult result = TrainBuilder.Build(Squeezed, Interleaved(12), options);
        AtPoints.AssertRight(result, SqueezedAt, 1e-8, new double[12]);
        Assert.Equal(ErrorNorm.Max, result.Report.Norm);
    }

    [Theory]
    [InlineData(BuildMethod.Auto, ErrorNorm.Rms, 24)]
    [InlineData(BuildMethod.Clenshaw, ErrorNorm.Auto, 12)]
    public void WhereOnlyTheMeanIsHeldTheWorstPointIsFoundAndNamed(BuildMethod method, ErrorNorm norm, int dimensions)
    {
        BuildOptions options = new()
        {
            Tolerance = 1e-6,
            Method = method,
            Norm = norm,
        };
        BuildResult result = TrainBuilder.Build(Squeezed, Interleaved(dimensions, digits: 8), options);
        MeasuredError error = result.Report.Error;
        double[] worst = [.. error.WorstAt];
        Assert.True(result.Report is { Converged: true, Pointwise: false });
        Assert.Contains(Grid.Describe(worst), result.Report.Advice);
        Assert.Equal(Math.Abs(result.Train.Evaluate(worst) - SqueezedAt(worst)), error.Max, 1e-12);
        Assert.InRange(AtPoints.Error(result.Train, SqueezedAt), 0, 2 * error.Max);
    }

    [Fact]
    public void AFunctionOfASumOfOneTermPerVariableIsRightAtTheOrigin()
    {
        static double Radial(double[] x) => Math.Sin(x.Sum(c => c * c)) / (1 + x.Sum(c => c * c));

        Grid grid = Grid.Uniform(-1, 1, 8, 20);
        BuildResult result = TrainBuilder.Build("sin(sum(x^2))/(1+sum(x^2))", grid, new() { Tolerance = 1e-9 });
        AtPoints.AssertRight(result, Radial, 1e-7, new double[20]);
        Assert.Equal("additive", result.Report.Method);
    }

    [Fact]
    public void ProductsAndSumsOfRidgesAreRightAtTheOrigin()
    {
        static double Mixed(double[] x) => (SqueezedAt(x) * Math.Cos(x[0] - x[1])) + Math.Tanh(x[2]);

        string formula = $"{Squeezed}*cos(x1-x2)+tanh(x3)";
        BuildResult result = TrainBuilder.Build(formula, Interleaved(12, digits: 8), new() { Tolerance = 1e-8 });
        AtPoints.AssertRight(result, Mixed, 1e-6, new double[12]);
    }

    [Fact]
    public void AFunctionThatLivesInOneCornerIsFound()
    {
        BuildResult result = TrainBuilder.Build("max(0,sum(x)-9.5)", Interleaved(10), new() { Tolerance = 1e-10 });
        AtPoints.AssertRight(result, x => Math.Max(0, x.Sum() - 9.5), 1e-8, [.. Enumerable.Repeat(1.0, 10)]);
        Assert.InRange(result.Train.MaxRank, 1, 30);
        Assert.Empty(result.Report.Attempts);
    }

    private static double SqueezedAt(double[] x) => Math.Exp(-x.Sum() * x.Sum());

    private static Grid Interleaved(int dimensions, int digits = 12) =>
        Grid.Uniform(-1, 1, digits, dimensions, SiteOrder.Interleaved);
}
