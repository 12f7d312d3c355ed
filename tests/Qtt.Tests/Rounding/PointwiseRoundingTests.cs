namespace Qtt.Tests.Rounding;

public class PointwiseRoundingTests
{
    private static readonly Grid Line = Grid.Uniform(0, 1, 50);
    private static readonly TensorTrain Wave = ExactTrains.Sine(Line, 3);

    // One at a single point, which is 3e-8 in the RMS norm.
    private static readonly TensorTrain Spike = TensorTrain.FromCores(
        Line.ModeSizes.Select(mode => Dense.Core(1, mode, 1, (_, digit, _) => digit == 0 ? 1 : 0)),
        Line
    );

    [Theory]
    [InlineData(1)]
    [InlineData(1e150)]
    [InlineData(1e-150)]
    public void ASinglePointIsKeptUnlessOnlyTheMeanIsAskedFor(double scale)
    {
        TensorTrain sum = scale * (Wave + Spike);
        RoundingOptions options = new() { Tolerance = 1e-5 };
        Assert.Equal(1, sum.Round(options).Train.Evaluate(0) / scale, 1e-3);

        RoundingResult inMean = sum.Round(options with { Norm = ErrorNorm.Rms });
        Assert.Equal(0, inMean.Train.Evaluate(0) / scale, 1e-3);
        Assert.Equal(1, inMean.MeasureError().Max / scale, 1e-3);
        Assert.Equal([0], inMean.MeasureError().WorstAt);
    }

    [Fact]
    public void ASumThatCancelsKeepsWhatIsLeftAtOnePoint()
    {
        TrainSum sum = TrainSum.Empty.Add(1, Wave + Spike).Add(-0.999, Wave);
        Assert.Equal(1, sum.Round(new() { Tolerance = 1e-3 }).Train.Evaluate(0), 0.1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void TheMaxNormHoldsEveryDenseEntry(int seed)
    {
        int[] modes = Dense.Bits(12);
        TensorTrain large = Dense.RandomTrain(modes, 3, seed);
        TensorTrain train = large.Normalize() + (1e-4 * Dense.RandomTrain(modes, 6, seed + 9).Normalize());
        double[] exact = Dense.Entries(train);
        TensorTrain rounded = train.Round(new RoundingOptions { Tolerance = 3e-3, Norm = ErrorNorm.Max }).Train;
        Expect.Near(exact, Dense.Entries(rounded), 3e-3 * exact.Max(Math.Abs));
        Assert.InRange(rounded.MaxRank, 1, train.MaxRank - 1);
    }
}
