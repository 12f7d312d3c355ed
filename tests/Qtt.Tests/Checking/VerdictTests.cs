namespace Qtt.Tests.Checking;

public class VerdictTests
{
    [Theory]
    [InlineData(0.5, false)]
    [InlineData(1.5, true)]
    public void ConvergedMeansWithinTheToleranceItself(double toleranceOverError, bool converged)
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        BuildOptions fixedDegree = new() { Method = BuildMethod.Clenshaw, Degree = 12 };
        BuildResult Build(double tolerance) =>
            TrainBuilder.Build("1/(2+x)", grid, fixedDegree with { Tolerance = tolerance });

        double[] exact = Dense.Values(grid, x => 1 / (2 + x[0]));
        double tolerance = toleranceOverError * Dense.RelativeError(exact, Build(1e-12).Train.ToDense());
        BuildResult result = Build(tolerance);
        Assert.Equal(converged, Dense.RelativeError(exact, result.Train.ToDense()) <= tolerance);
        Assert.Equal(converged, result.Report.Converged);
    }

    [Fact]
    public void OnASmallGridTheWorstPointIsThatOfTheDenseValues()
    {
        Grid grid = Grid.Uniform(0, 1, 5, 2);
        BuildResult result = TrainBuilder.Build("sqrt(1+9*x1*x2)", grid, new() { MaxRank = 2 });
        double[] exact = Dense.Values(grid, x => Math.Sqrt(1 + (9 * x[0] * x[1])));
        (double gap, double[] point) = exact
            .Zip(result.Train.ToDense(), (a, b) => Math.Abs(a - b))
            .Zip(Dense.Points(grid))
            .MaxBy(pair => pair.First);
        Assert.Equal(point, result.Report.Error.WorstAt);
        Assert.Equal(gap / exact.Max(), result.Report.Error.RelativeMax, 1e-12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void NoSinglePointAlongAKinkIsLeftWrong(int seed)
    {
        Grid grid = new([new Axis(-1, 2.7, 2, 5), new Axis(-2.5, -0.5, 6), new Axis(0.3, 4, 2, 5)]);
        BuildOptions options = new() { Tolerance = 1e-7, Seed = seed };
        BuildResult result = TrainBuilder.Build("min(sum(x)-1.685,exp(-x3^2))", grid, options);
        double[] exact = Dense.Values(grid, x => Math.Min(x.Sum() - 1.685, Math.Exp(-x[2] * x[2])));
        Assert.True(result.Report is { Converged: true, Error.Exhaustive: true });
        Expect.Near(exact, result.Train.ToDense(), 1e-5);
    }

    [Fact]
    public void ACrowdOfPeaksInTwoVariablesIsAllThere()
    {
        static double Lattice(double[] x) =>
            1 + Math.Exp(-1e5 * (Math.Pow(Math.Sin(9 * (x[0] + x[1])), 2) + Math.Pow(Math.Sin(9 * (x[0] - x[1])), 2)));

        const string Formula = "1+exp(-1e5*(sin(9*(x1+x2))^2+sin(9*(x1-x2))^2))";
        BuildResult result = TrainBuilder.Build(Formula, Grid.Uniform(-1, 1, 13, 2), new() { Tolerance = 1e-6 });
        double[][] rows = AtPoints.Every(Math.PI / 18);
        double[][] peaks = [.. rows.SelectMany(first => rows.Select(second => new[] { first[0], second[0] }))];
        AtPoints.AssertRight(result, Lattice, 2e-4, peaks);
    }
}
