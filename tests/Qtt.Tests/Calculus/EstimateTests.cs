namespace Qtt.Tests.Calculus;

public class EstimateTests
{
    [Theory]
    [InlineData("sin(100*x+1)", 10, -0.008521839893950212, false)]
    [InlineData("sin(3*x)", 10, 0, false)]
    [InlineData("abs(x-0.3)", 10, 1.09, false)]
    [InlineData("step(x-0.3)", 20, 0.7, false)]
    [InlineData("sqrt(1-x^2)", 10, Math.PI / 2, false)]
    [InlineData("step(x-0.3)", 8, 0.7, true)]
    [InlineData("1/sqrt(1-x)", 12, 2.8284271247461903, true)]
    [InlineData("1/sqrt(x+1+1e-12)", 12, 2.8284251247, true)]
    [InlineData("cos(2000*x)", 10, 0.0009300395044161370, true)]
    public void AnIntegralsErrorIsCoveredAndWarnedOfOnlyIfItMatters(string formula, int bits, double exact, bool warns)
    {
        BuildResult built = TrainBuilder.Build(formula, Grid.Uniform(-1, 1, bits));
        Estimate<WideNumber> integral = built.Train.EstimateIntegral(built.Report.Error);
        Assert.Equal(warns, integral.Warning is not null);
        Assert.Equal(exact, integral.Value.ToDouble(), 2 * integral.Error.ToDouble());
    }

    [Fact]
    public void ThePlainSumIsTrustedOnlyForAPeriodicFunction()
    {
        Grid grid = Grid.Uniform(0, 1, 6);
        Assert.Null((ExactTrains.Cosine(grid, 32 * Math.PI) + 1).EstimateIntegral(rule: Quadrature.Sum).Warning);
        Assert.NotNull(ExactTrains.Exponential(grid, 1).EstimateIntegral(rule: Quadrature.Sum).Warning);
    }

    [Fact]
    public void ARidgeThatEveryMarginalSmoothsAwayIsNoticed()
    {
        Grid grid = Grid.Uniform(-1, 1, 6, 2, SiteOrder.Interleaved);
        TensorTrain ridge = TrainBuilder.Build("exp(-1e5*(x1-x2)^2)", grid).Train;
        Assert.Contains("grid", ridge.EstimateMarginal([0]).Warning);
    }

    [Fact]
    public void AVarianceFarFromTheCentreKeepsItsDigits()
    {
        // All the mass is on 1,024 points of 2^45, a unit apart.
        int[] prefix = [.. Enumerable.Range(0, 35).Select(site => site % 3 == 0 ? 1 : 0)];
        IEnumerable<double[,,]> cores = Enumerable
            .Range(0, 45)
            .Select(site =>
            {
                double[,,] core = new double[1, 2, 1];
                core[0, 0, 0] = site < prefix.Length ? 1 - prefix[site] : 1;
                core[0, 1, 0] = site < prefix.Length ? prefix[site] : 1;
                return core;
            });
        Moments moments = TensorTrain.FromCores(cores, Grid.Uniform(0, Math.Pow(2, 45), 45)).Moments();
        Assert.Equal(((1024.0 * 1024) - 1) / 12, moments.Covariance[0][0], 1e-8);
    }

    [Fact]
    public void AFloorAsFaintAsTheErrorOfAWideBoxIsWarnedOf()
    {
        Grid grid = Grid.Uniform(0, 1e5, 24);
        TensorTrain normal = TrainBuilder.Build("exp(-(x-800)^2/2)", grid).Train;
        MeasuredError noise = new() { Rms = 1e-13 };
        Assert.Contains("own error", (normal + 1e-13).EstimateMoments(noise).Warning);
        Assert.Contains("own error", (normal - 1e-13).EstimateMoments(noise).Warning);
        Expect.BadInput("variance is negative", () => (normal - 1e-9).EstimateMoments(noise));
    }

    [Fact]
    public void AProductInManyDimensionsIsNotBlamedForItsEmptyBox()
    {
        TensorTrain factor = TrainBuilder.Build("exp(-x^2)", Grid.Uniform(-20, 20, 8)).Train;
        Estimate<WideNumber> integral = TensorTrain.OuterProduct(Enumerable.Repeat(factor, 20)).EstimateIntegral();
        Assert.Equal(10 * Math.Log(Math.PI), integral.Value.Log, 1e-9);
        Assert.Null(integral.Warning);
    }
}
