namespace Qtt.Tests.Methods;

/// <summary>Functions of the kinds that have broken other libraries' cross interpolation.</summary>
public class CrossInterpolationTests
{
    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [MemberData(nameof(Fast))]
    public void CrossIsNotTrappedByItsFirstPivot(string device)
    {
        BuildOptions cross = CrossOn(device);
        BuildOptions fromZero = WithPivot(cross, 0);
        TensorTrain sine = TrainBuilder.Build(x => Math.Sin(10 * x), Grid.Uniform(0, 1, 6), fromZero).Train;
        Assert.Equal(2, sine.MaxRank);
        Assert.Equal(-0.9589242746631385, sine.Evaluate(0.5), 1e-14);

        double[] values = Matrices.Random(64, 1, 3).ToColumnMajorArray();
        TensorTrain noise = TrainBuilder.Build((double x) => values[(int)x], Grid.Uniform(0, 64, 6), cross).Train;
        Assert.Equal([2, 4, 8, 4, 2], noise.Ranks);
        Dense.AssertClose(values, noise);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void ASpikeIsBuiltFromItsPivotAndOtherwiseNeverPassedOffAsProved(string device)
    {
        static double Spike(double x) => x == 12345 ? 1.4 : 1;

        BuildOptions cross = CrossOn(device);
        BuildOptions fromSpike = WithPivot(cross, 12345);
        TensorTrain train = TrainBuilder.Build(Spike, Integers(14), fromSpike).Train;
        Assert.Equal(2, train.MaxRank);
        Assert.Equal(16384.4, train.Sum().ToDouble(), 1e-9);

        // A small grid is checked whole, so there the miss is seen. On a large one the error is labelled as sampled.
        BuildResult small = TrainBuilder.Build(Spike, Integers(14), cross);
        bool hasSpike = Math.Abs(small.Train.Evaluate(12345) - 1.4) < 1e-9;
        Assert.Equal(hasSpike, small.Report.Converged);

        BuildResult large = TrainBuilder.Build(Spike, Integers(30), cross);
        Assert.False(large.Report.Error.Exhaustive);
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(Fast))]
    public void CrossOfNoiseStopsAtItsCapAndSaysSo(string device)
    {
        static double Noise(double x) => 43758.5453 * Math.Sin(x * x % 9973.1) % 1;

        BuildReport report = TrainBuilder.Build(Noise, Integers(30), CrossOn(device) with { MaxRank = 16 }).Report;
        Assert.Equal((16, false, StopReason.MaxRank), (report.MaxRank, report.Converged, report.StopReason));
        Assert.InRange(report.DeviceStats.PeakBytes, 1, 32 << 20);
    }

    private static BuildOptions CrossOn(string device) =>
        new() { Method = BuildMethod.Cross, Device = TestDevices.Get(device) };

    private static BuildOptions WithPivot(BuildOptions options, params double[] point) =>
        options with
        {
            Pivots = [point],
        };

    /// <summary>The grid whose points are the whole numbers below 2^bits.</summary>
    private static Grid Integers(int bits) => Grid.Uniform(0, 1 << bits, bits);
}
