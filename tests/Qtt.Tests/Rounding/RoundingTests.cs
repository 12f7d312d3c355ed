using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Qtt.Tests.Rounding;

public class RoundingTests
{
    public static TheoryData<string, RoundingMethod> Ways =>
        new()
        {
            { "cpu", RoundingMethod.Auto },
            { "cpu128", RoundingMethod.Svd },
            { "cpu", RoundingMethod.Variational },
            { "opencl", RoundingMethod.Auto },
            { "opencl", RoundingMethod.Variational },
            { "opencl-spread", RoundingMethod.Auto },
            { "emulator", RoundingMethod.Auto },
            { "cuda", RoundingMethod.Auto },
            { "cuda", RoundingMethod.Variational },
            { "cuda-spread", RoundingMethod.Auto },
        };

    [Theory]
    [MemberData(nameof(Ways))]
    public void TheReportedErrorCoversTheTrueOneAndMeetsTheTolerance(string device, RoundingMethod method)
    {
        RoundingOptions options = new() { Device = TestDevices.Get(device), Method = method };
        void Check(int[] modes, int rank, int digits, int seed)
        {
            TensorTrain a = Dense.RandomTrain(modes, rank, seed);
            TensorTrain b = Dense.RandomTrain(modes, 2, ~seed);
            TensorTrain c = Dense.RandomTrain(modes, 3, seed / 2);
            double tolerance = Math.Pow(10, -digits);
            TrainSum sum = TrainSum.Empty.Add(2, a, b).Add(-1e-4, c);
            RoundingResult result = sum.Round(options with { Tolerance = tolerance });

            IEnumerable<double> exact = ProductOf(a, b).Zip(Dense.Entries(c), (x, y) => (2 * x) - (1e-4 * y));
            double error = Dense.RelativeError(exact, Dense.Entries(result.Train));
            Assert.InRange(error, 0, Math.Min(tolerance, 1.1 * result.RelativeError) + 1e-13);
        }

        Gen.Select(Gen.Int[1, 3].Array[1, 6], Gen.Int[1, 3], Gen.Int[1, 13], Gen.Int)
            .Sample(Check, seed: "0N0XIzNsQ0O2", iter: device == "emulator" ? 4 : 25, threads: 1);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void RanksAreThoseOfTheUnfoldings(string device, RoundingMethod method)
    {
        RoundingOptions options = new() { Device = TestDevices.Get(device), Method = method };
        TensorTrain train = Dense.RandomTrain(Dense.Bits(7), 3, 5);
        TensorTrain padded = train + train - (0.5 * train);
        TensorTrain rounded = padded.Round(options).Train;

        double[] entries = Dense.Entries(train);
        int RankAt(int bond) => Matrix<double>.Build.DenseOfRowMajor(1 << bond, 128 >> bond, entries).Rank();
        Assert.Equal(Enumerable.Range(1, 6).Select(RankAt), rounded.Ranks);
        Dense.AssertClose(entries.Select(value => 1.5 * value), rounded);
    }

    [Fact]
    public void VariationalRoundingReachesThirteenDigitsAndBeatsSvdUnderACap()
    {
        Grid grid = Grid.Uniform(-1, 1, 12);
        TensorTrain a = TrainBuilder.Build("1/(1+9*x^2)", grid).Train;
        TensorTrain b = TrainBuilder.Build("cos(20*x^2)", grid).Train;
        RoundingOptions options = new() { Tolerance = 1e-13, Method = RoundingMethod.Variational };
        Dense.AssertClose(ProductOf(a, b), TrainSum.Empty.Add(1, a, b).Round(options).Train, 1e-13);

        TensorTrain noise = Dense.RandomTrain(Dense.Bits(10), 12, 3);
        double ErrorOf(RoundingMethod method)
        {
            TensorTrain capped = noise.Round(options with { MaxRank = 3, Method = method }).Train;
            return Dense.RelativeError(Dense.Entries(noise), Dense.Entries(capped));
        }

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
        Expect.BadInput("2592 entries", () => TensorTrain.FromDense(values.AsSpan(1), grid));
    }

    private static IEnumerable<double> ProductOf(TensorTrain a, TensorTrain b) =>
        Dense.Entries(a).Zip(Dense.Entries(b), (x, y) => x * y);
}
