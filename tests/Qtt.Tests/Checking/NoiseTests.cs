namespace Qtt.Tests.Checking;

/// <summary>A formula's own round-off is reported, and never fitted.</summary>
public class NoiseTests
{
    [Fact]
    public void AFormulaThatCancelsToNothingHasALowRank()
    {
        BuildResult result = TrainBuilder.Build("sin(-pi+x)+sin(-pi-x)", Grid.Uniform(-1, 1, 30));
        AtPoints.AssertRight(result, _ => 0, 1e-14);
        Assert.InRange(result.Train.MaxRank, 1, 4);
        Assert.True(result.Report.Error.Noise > 0.1);
    }

    [Fact]
    public void AnExactTrainIsKeptThoughItsFormulaIsNoisy()
    {
        BuildResult result = TrainBuilder.Build("cos(1e9*x)", Grid.Uniform(-1, 1, 40));
        AtPoints.AssertRight(result, x => Math.Cos(1e9 * x[0]), 1e-6);
        Assert.Equal(("exact", 2), (result.Report.Method, result.Train.MaxRank));
        Assert.InRange(result.Report.Error.Noise, 1e-8, 1e-6);
    }

    [Fact]
    public void FastWavesOnASmoothFunctionHaveALowRank()
    {
        static double TwoScales(double[] x) =>
            (Math.Cos(1e9 * x[0]) * Math.Cos(1.2e8 * x[0]) * Math.Exp(-x[0] * x[0])) + (2 * Math.Exp(-x[0]));

        BuildResult result = TrainBuilder.Build("cos(1e9*x)*cos(1.2e8*x)*exp(-x^2)+2*exp(-x)", Grid.Uniform(0, 3, 40));
        AtPoints.AssertRight(result, TwoScales, 1e-6);
        Assert.InRange(result.Train.MaxRank, 1, 40);
    }

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(0, 4)]
    [InlineData(-30, 20)]
    public void TheCancellationBesideZeroOverZeroIsNotReproduced(double lower, double upper)
    {
        static double Stable(double[] x) => x[0] == 0 ? 0.5 : 2 * Math.Pow(Math.Sin(x[0] / 2) / x[0], 2);

        BuildResult result = TrainBuilder.Build("(1-cos(x))/x^2", Grid.Uniform(lower, upper, 30));
        AtPoints.AssertRight(result, Stable, 1e-10, [0], [-7e-9], [1e-7]);
        Assert.InRange(result.Train.MaxRank, 1, 14);
    }

    [Fact]
    public void AQuietFormulaClaimsNoNoiseThatCouldExcuseAnError()
    {
        MeasuredError error = TrainBuilder.Build("exp(-x^2)", Grid.Uniform(-1, 1, 30)).Report.Error;
        Assert.InRange(error.Noise, 1e-17, 2e-15);
    }
}
