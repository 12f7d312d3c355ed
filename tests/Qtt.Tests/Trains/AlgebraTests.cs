using CsCheck;

namespace Qtt.Tests.Trains;

public class AlgebraTests
{
    private static readonly Gen<(TensorTrain A, TensorTrain B)> Pairs =
        Gen.Select(Gen.Int[1, 4].Array[1, 5], Gen.Int[1, 4], Gen.Int[1, 4], Gen.Int, (modes, first, second, seed) => (Dense.RandomTrain(modes, first, seed), Dense.RandomTrain(modes, second, ~seed)));

    [Fact]
    public void SumsAndProductsMatchDenseOnes() => Pairs.Sample(
        (a, b) =>
        {
            (double[] x, double[] y) = (Dense.Entries(a), Dense.Entries(b));
            Dense.AssertClose(x.Zip(y, (p, q) => (2 * p) - (q / 4) + 3), (2 * a) - (b / 4) + 3, 1e-12);
            Dense.AssertClose(x.Zip(y, (p, q) => p * q), a * b, 1e-11);
            double norm = Math.Sqrt(x.Sum(p => p * p));
            Assert.Equal(x.Zip(y, (p, q) => p * q).Sum(), a.Dot(b).ToDouble(), 1e-13);
            Assert.Equal(norm, a.Norm().ToDouble(), 1e-13);
            Assert.Equal(x.Sum(), a.Sum().ToDouble(), 1e-13);
            Assert.True(Dense.RelativeError(x, a.ToDense()) < 1e-12);
        },
        seed: "0N0XIzNsQ0O2",
        iter: 150);

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void OuterProductsAndSumsAreFunctionsOfAllTheVariables(SiteOrder order)
    {
        TensorTrain f = ExactTrains.Sine(Grid.Uniform(0, 1, 3, @base: 3), 2), g = TrainBuilder.Build("x1*x2^2", Grid.Uniform(1, 2, 2, 2, order)).Train;
        TensorTrain product = TensorTrain.OuterProduct([f, g], order), sum = TensorTrain.OuterSum([g, f], order);
        Dense.AssertClose(Dense.Values(product.Grid, x => Math.Sin(2 * x[0]) * x[1] * x[2] * x[2]), product);
        Dense.AssertClose(Dense.Values(sum.Grid, x => (x[0] * x[1] * x[1]) + Math.Sin(2 * x[2])), sum);
        Assert.Throws<QttInputException>(() => TensorTrain.OuterSum([f, g], order == SiteOrder.Serial ? SiteOrder.Interleaved : SiteOrder.Serial));
    }

    [Theory]
    [InlineData(2, 3)]
    [InlineData(2, 40)]
    [InlineData(12, 5)]
    public void BatchedEntriesMatchThePlainProduct(int mode, int rank)
    {
        TensorTrain train = Dense.RandomTrain([mode, mode, mode], rank, 1);
        int[] digits = [.. Enumerable.Range(0, mode * mode * mode).Reverse().SelectMany(index => new[] { index / mode / mode, index / mode % mode, index % mode })];
        Assert.True(Dense.RelativeError(Enumerable.Reverse(Dense.Entries(train)), train.Entries(digits)) < 1e-14);
    }

    [Fact]
    public void ATinyDistanceKeepsItsDigits()
    {
        TensorTrain a = Dense.RandomTrain(Dense.Bits(12), 4, 1).Normalize(), change = Dense.RandomTrain(Dense.Bits(12), 2, 2).Normalize();
        Assert.Equal(1e-11, a.Distance((a + (1e-11 * change)).Round(0).Train).ToDouble(), 2e-14);
    }

    [Fact]
    public void ExactTrainsHaveTheirValuesAndRanks()
    {
        Grid grid = new([new Axis(2, 5, 4, 3), new Axis(-1, 1, 5)], SiteOrder.Interleaved);
        (TensorTrain Train, Func<double[], double> Function, int Rank)[] cases =
        [
            (ExactTrains.Coordinate(grid, 1), x => x[1], 2),
            (ExactTrains.Polynomial(grid, [1, -2, 0, 0.5]), x => 1 - (2 * x[0]) + (0.5 * Math.Pow(x[0], 3)), 4),
            (ExactTrains.Exponential(grid, -3), x => Math.Exp(-3 * x[0]), 1),
            (ExactTrains.Sine(grid, 7, 0.2, 1), x => Math.Sin((7 * x[1]) + 0.2), 2),
            (ExactTrains.Cosine(grid, 7), x => Math.Cos(7 * x[0]), 2),
            (ExactTrains.Step(grid, 0.25, 1), x => x[1] == 0.25 ? 0.5 : x[1] > 0.25 ? 1 : 0, 2),
            (ExactTrains.Step(grid, 3.1), x => x[0] > 3.1 ? 1 : 0, 2),
            (ExactTrains.Step(grid, -9), _ => 1, 2),
        ];
        Assert.All(cases, item =>
        {
            Dense.AssertClose(Dense.Values(grid, item.Function), item.Train);
            Assert.Equal(item.Rank, item.Train.MaxRank);
        });
    }

    [Fact]
    public void MismatchedOrBrokenTrainsAreRefused()
    {
        TensorTrain a = TensorTrain.Constant(1, Grid.Uniform(0, 1, 3));
        Assert.Contains("different grids", Assert.Throws<QttInputException>(() => a + TensorTrain.Constant(1, Grid.Uniform(0, 2, 3))).Message);
        Assert.Contains("mode sizes", Assert.Throws<QttInputException>(() => a * TensorTrain.Constant(1, [2, 2])).Message);
        Assert.Contains("left rank 2", Assert.Throws<QttInputException>(() => TensorTrain.FromCores([new double[1, 2, 2], new double[3, 2, 1]])).Message);
        Assert.Contains("not finite", Assert.Throws<QttInputException>(() => TensorTrain.FromCores([new[, ,] { { { double.NaN } } }])).Message);
        Assert.Throws<QttInputException>(() => a * double.NaN);
    }
}
