using MathNet.Numerics.LinearAlgebra;
using Qtt.IO;

namespace Qtt.Tests.Rounding;

/// <summary>Trains of the kinds that have broken other libraries' rounding.</summary>
public class HardCaseTests
{
    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [MemberData(nameof(Fast))]
    public void AHadamardMatrixKeepsItsEqualSingularValues(string device)
    {
        double[] values = Matrices.Hadamard(64).ToRowMajorArray();
        TensorTrain compressed = TensorTrain.FromDense(values, Dense.Bits(12), On(device)).Train;
        TensorTrain rounded = compressed.Round(On(device)).Train;
        Assert.Equal(64, rounded.Ranks[5]);

        Matrix<double> unfolding = Matrix<double>.Build.DenseOfRowMajor(64, 64, Dense.Entries(rounded));
        Assert.All(unfolding.Svd().S, value => Assert.Equal(8, value, 1e-12));
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(Fast))]
    public void FiftySumsOfOnesOnFourHundredModesStayRankOne(string device)
    {
        RoundingOptions options = On(device) with { Tolerance = 1e-3 };
        TensorTrain ones = TensorTrain.Constant(1, Enumerable.Repeat(10, 400));
        TensorTrain sum = ones;
        for (int terms = 1; terms < 50; terms++)
        {
            sum = (sum + ones).Round(options).Train;
        }

        int[] digits = [.. Enumerable.Range(0, 400).Select(site => site % 10)];
        Assert.Equal(1, sum.MaxRank);
        Assert.Equal(50, sum.Entry(digits), 1e-9);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void OnesOnThousandsOfCoresSurviveRoundingAndAFile(string device)
    {
        const int Sites = 2200;
        using Scratch scratch = new();
        TensorTrain rounded = TensorTrain.Constant(1, Dense.Bits(Sites)).Round(On(device)).Train;
        TrainFile.Write(scratch.Path("ones.h5"), rounded);
        TensorTrain train = TrainFile.Read(scratch.Path("ones.h5")).Train;

        double plainProduct = 1;
        for (int site = 0; site < Sites; site++)
        {
            plainProduct *= train.GetCore(site)[0, site % 2, 0];
        }

        Assert.Equal(1, plainProduct, 1e-11);
        Assert.Equal(1, train.Entry(new int[Sites]), 1e-11);
        Assert.Equal(762.4618986, train.Norm().Log, 1e-7);
        Assert.Equal(0, train.Normalize().Norm().Log, 1e-10);
    }

    [Theory]
    [MemberData(nameof(Fast))]
    public void ARankCapReportsWhatItDiscarded(string device)
    {
        TensorTrain train = TensorTrain.FromDense([1, 0, 0, 0.001], [2, 2]).Train;
        RoundingResult capped = train.Round(On(device) with { MaxRank = 1 });
        Assert.Equal(0.001, capped.AbsoluteError.ToDouble(), 1e-15);
    }

    private static RoundingOptions On(string device) => new() { Device = TestDevices.Get(device) };
}
