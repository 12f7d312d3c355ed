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

    [Fact]
    public void TheNoiseOfPartsThatOverflowIsNotFitted()
    {
        TensorTrain train = TrainBuilder.Build("exp(x^2)*erfc(x)", Grid.Uniform(0, 1024, 30)).Train;
        const double Far = 512;
        double asymptotic = (1 - (0.5 / (Far * Far))) / (Far * Math.Sqrt(Math.PI));
        Assert.Equal(asymptotic, train.Evaluate(Far), 1e-11);
        Assert.InRange(train.MaxRank, 1, 14);
    }

    [Fact(Explicit = true)]
    public void CrossDoesNotChaseTheNoiseAlongALineOfZeroOverZero()
    {
        static double LogarithmicMean(double[] x) =>
            x[0] == x[1] ? x[0] : (x[0] - x[1]) / (2 * Math.Atanh((x[0] - x[1]) / (x[0] + x[1])));

        BuildResult result = TrainBuilder.Build("(x1-x2)/(log(x1)-log(x2))", Grid.Uniform(1, 3, 14, 2));
        AtPoints.AssertRight(result, LogarithmicMean, 3e-10, [2, 2]);
        Assert.InRange(result.Train.MaxRank, 1, 30);
    }

    [Fact]
    public void TheNoiseOnASteepFlankOfARidgeDoesNotCountAgainstItsTrain()
    {
        Grid grid = Grid.Uniform(-2, 2, 22, 5, SiteOrder.Interleaved);
        BuildResult result = TrainBuilder.Build("tanh(1e6*(sum(x)+9.3224))", grid);
        double[] onFlank = [.. Enumerable.Repeat(-9.3224 / 5, 5)];
        AtPoints.AssertRight(result, x => Math.Tanh(1e6 * (x.Sum() + 9.3224)), 1e-8, onFlank);
        Assert.Empty(result.Report.Attempts);
    }

    [Fact]
    public void TheDerivativeOfANoisyFormulaIsDoubted()
    {
        BuildResult result = TrainBuilder.Build("log(1-tanh(x)^2)", Grid.Uniform(-18, 18, 30));
        Assert.Contains("noisy formula", result.Train.EstimateDerivative(result.Report.Error).Warning);
    }
}
