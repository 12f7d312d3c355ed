using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Qtt.Tests.Rounding;

public class RoundingTests
{
    public static TheoryData<string, RoundingMethod> Ways => new()
    {
        { "cpu", RoundingMethod.Auto }, { "cpu128", RoundingMethod.Svd }, { "cpu", RoundingMethod.Variational },
        { "opencl", RoundingMethod.Auto }, { "opencl", RoundingMethod.Variational }, { "opencl-spread", RoundingMethod.Auto }, { "emulator", RoundingMethod.Auto }, { "cuda", RoundingMethod.Auto },
    };

    [Theory]
    [MemberData(nameof(Ways))]
    public void TheReportedErrorCoversTheTrueOneAndMeetsTheTolerance(string device, RoundingMethod method)
    {
        Device opened = TestDevices.Get(device);
        Gen.Select(Gen.Int[1, 3].Array[1, 6], Gen.Int[1, 3], Gen.Int[1, 13], Gen.Int).Sample(
            (modes, rank, digits, seed) =>
            {
                (TensorTrain a, TensorTrain b, TensorTrain c) = (Dense.RandomTrain(modes, rank, seed), Dense.RandomTrain(modes, 2, ~seed), Dense.RandomTrain(modes, 3, seed / 2));
                double[] exact = [.. Dense.Entries(a).Zip(Dense.Entries(b), Dense.Entries(c)).Select(x => (2 * x.First * x.Second) - (1e-4 * x.Third))];
                RoundingResult result = TrainSum.Empty.Add(2, a, b).Add(-1e-4, c).Round(new RoundingOptions { Tolerance = Math.Pow(10, -digits), Device = opened, Method = method });
                double error = Dense.RelativeError(exact, Dense.Entries(result.Train));
                Assert.InRange(error, 0, Math.Min(Math.Pow(10, -digits), 1.1 * result.RelativeError) + 1e-13);
            },
            seed: "0N0XIzNsQ0O2",
            iter: device == "emulator" ? 4 : 25,
            threads: 1);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void RanksAreThoseOfTheUnfoldings(string device, RoundingMethod method)
    {
        TensorTrain train = Dense.RandomTrain(Dense.Bits(7), 3, 5), padded = train + train - (0.5 * train);
        RoundingResult result = padded.Round(new RoundingOptions { Device = TestDevices.Get(device), Method = method });
        double[] entries = Dense.Entries(train);
        Assert.Equal(Enumerable.Range(1, 6).Select(bond => Matrix<double>.Build.DenseOfRowMajor(1 << bond, 128 >> bond, entries).Rank()), result.Train.Ranks);
        Dense.AssertClose(entries.Select(value => 1.5 * value), result.Train);
    }

    [Fact]
    public void VariationalRoundingReachesThirteenDigitsAndBeatsSvdUnderACap()
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        TensorTrain a = TrainBuilder.Build("1/(1+9*x^2)", grid).Train, b = TrainBuilder.Build("cos(20*x^2)", grid).Train;
        RoundingOptions options = new() { Tolerance = 1e-13, Method = RoundingMethod.Variational };
        Dense.AssertClose(Dense.Entries(a).Zip(Dense.Entries(b), (x, y) => x * y), TrainSum.Empty.Add(1, a, b).Round(options).Train, 1e-13);

        TensorTrain noise = Dense.RandomTrain(Dense.Bits(10), 12, 3);
        double ErrorOf(RoundingMethod method) => Dense.RelativeError(Dense.Entries(noise), Dense.Entries(noise.Round(options with { MaxRank = 3, Method = method }).Train));
        Assert.True(ErrorOf(RoundingMethod.Variational) < 0.999 * ErrorOf(RoundingMethod.Svd));
    }

    [Fact]
    public void DenseValuesCompressToTheirTrueRanks()
    {
        Grid grid = new([new Axis(0, 1, 4, 3), new Axis(0, 2, 5)]);
        double[] values = Dense.Values(grid, x => 1e200 * Math.Sin(x[0] + x[1]));
        RoundingResult result = TensorTrain.FromDense(values, grid);
        Assert.Equal(2, result.Train.MaxRank);
        Dense.AssertClose(values, result.Train);
        Assert.Contains("2592 entries", Assert.Throws<QttInputException>(() => TensorTrain.FromDense(values.AsSpan(1), grid)).Message);
    }
}
