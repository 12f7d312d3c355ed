namespace Qtt.Tests.Methods;

public class MultiscaleTests
{
    [Theory]
    [InlineData(MultiscaleVariant.Auto)]
    [InlineData(MultiscaleVariant.Basic)]
    [InlineData(MultiscaleVariant.RankRevealing)]
    [InlineData(MultiscaleVariant.Local)]
    public void EveryMultiscaleVariantHoldsOnFortyDigits(MultiscaleVariant variant)
    {
        BuildOptions options = new() { Method = BuildMethod.Multiscale, Multiscale = variant };
        TensorTrain train = TrainBuilder.Build("sin(60*x^2)", Grid.Uniform(-1, 1, 40), options).Train;
        Assert.InRange(Dense.SampledError(train, x => Math.Sin(60 * x[0] * x[0])), 0, 1e-11);
        Assert.InRange(train.MaxRank, 10, 20);
    }

    [Fact]
    public void MultiscaleReachesLargeDegreesInOneVariableAndInTwo()
    {
        BuildOptions options = new() { Method = BuildMethod.Multiscale, Tolerance = 1e-9 };
        BuildResult line = TrainBuilder.Build("sin(200000*x)*exp(-x^2)", Grid.Uniform(-1, 1, 32), options);
        Assert.InRange(line.Report.Degree, 200_000, 202_000);
        Assert.InRange(Dense.SampledError(line.Train, x => Math.Sin(200000 * x[0]) * Math.Exp(-x[0] * x[0])), 0, 1e-8);

        BuildResult plane = TrainBuilder.Build("cos(3000*(x1+x2))", Grid.Uniform(-1, 1, 16, 2), options);
        Assert.InRange(Dense.SampledError(plane.Train, x => Math.Cos(3000 * (x[0] + x[1]))), 0, 1e-8);
    }
}
