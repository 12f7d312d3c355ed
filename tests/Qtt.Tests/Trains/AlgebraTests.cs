using CsCheck;

namespace Qtt.Tests.Trains;

public class AlgebraTests
{
    [Fact]
    public void SumsAndProductsMatchDenseOnes()
    {
        static void Check(int[] modes, int firstRank, int secondRank, int seed)
        {
            TensorTrain a = Dense.RandomTrain(modes, firstRank, seed);
            TensorTrain b = Dense.RandomTrain(modes, secondRank, ~seed);
            double[] x = Dense.Entries(a);
            double[] y = Dense.Entries(b);
            double[] products = [.. x.Zip(y, (p, q) => p * q)];
            Dense.AssertClose(x.Zip(y, (p, q) => (2 * p) - (q / 4) + 3), (2 * a) - (b / 4) + 3, 1e-12);
            Dense.AssertClose(products, a * b, 1e-11);
            Assert.Equal(products.Sum(), a.Dot(b).ToDouble(), 1e-13);
            Assert.Equal(Math.Sqrt(Dense.SumOfSquares(x)), a.Norm().ToDouble(), 1e-13);
            Assert.Equal(x.Sum(), a.Sum().ToDouble(), 1e-13);
            Assert.True(Dense.RelativeError(x, a.ToDense()) < 1e-12);
        }

        Gen.Select(Gen.Int[1, 4].Array[1, 5], Gen.Int[1, 4], Gen.Int[1, 4], Gen.Int)
            .Sample(Check, seed: "0N0XIzNsQ0O2", iter: 150);
    }

    [Fact]
    public void AnInnerProductKeepsItsSign()
    {
        WideNumber product = TensorTrain.Constant(1, Dense.Bits(10)).Dot(TensorTrain.Constant(-1, Dense.Bits(10)));
        Assert.Equal((-1024, -1), (product.ToDouble(), product.Sign));
        Assert.Equal(Math.Log(1024), product.Log, 1e-14);
    }

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void OuterProductsAndSumsAreFunctionsOfAllTheVariables(SiteOrder order)
    {
        TensorTrain f = ExactTrains.Sine(Grid.Uniform(0, 1, 3, @base: 3), 2);
        TensorTrain g = TrainBuilder.Build("x1*x2^2", Grid.Uniform(1, 2, 2, 2, order)).Train;

        TensorTrain product = TensorTrain.OuterProduct([f, g], order);
        Dense.AssertClose(Dense.Values(product.Grid, x => Math.Sin(2 * x[0]) * x[1] * x[2] * x[2]), product);

        TensorTrain sum = TensorTrain.OuterSum([g, f], order);
        Dense.AssertClose(Dense.Values(sum.Grid, x => (x[0] * x[1] * x[1]) + Math.Sin(2 * x[2])), sum);

        // In serial order each part keeps its own layout, but interleaving needs interleaved parts.
        TensorTrain serial = g.Reorder(g.Grid.Arranged("serial")).Train;
        Assert.Throws<QttInputException>(() => TensorTrain.OuterSum([f, serial], SiteOrder.Interleaved));
    }

    [Theory]
    [InlineData(2, 3)]
    [InlineData(2, 40)]
    [InlineData(12, 5)]
    public void BatchedEntriesMatchThePlainProduct(int mode, int rank)
    {
        int[] DigitsOf(int index) => [index / mode / mode, index / mode % mode, index % mode];

        TensorTrain train = Dense.RandomTrain([mode, mode, mode], rank, 1);
        int[] lastToFirst = [.. Enumerable.Range(0, mode * mode * mode).Reverse().SelectMany(DigitsOf)];
        IEnumerable<double> expected = Enumerable.Reverse(Dense.Entries(train));
        Assert.True(Dense.RelativeError(expected, train.Entries(lastToFirst)) < 1e-14);
    }

    [Fact]
    public void ATinyDistanceKeepsItsDigits()
    {
        TensorTrain train = Dense.RandomTrain(Dense.Bits(12), 4, 1).Normalize();
        TensorTrain change = Dense.RandomTrain(Dense.Bits(12), 2, 2).Normalize();
        TensorTrain changed = (train + (1e-11 * change)).Round(0).Train;
        Assert.Equal(1e-11, train.Distance(changed).ToDouble(), 2e-14);
    }

    [Fact]
    public void ExactTrainsHaveTheirValuesAndRanks()
    {
        Grid grid = new([new Axis(2, 5, 4, 3), new Axis(-1, 1, 5)], SiteOrder.Interleaved);
        void Check(TensorTrain train, Func<double[], double> function, int rank)
        {
            Dense.AssertClose(Dense.Values(grid, function), train);
            Assert.Equal(rank, train.MaxRank);
        }

        static double Cubic(double[] x) => 1 - (2 * x[0]) + (0.5 * Math.Pow(x[0], 3));
        static double HalfAtTheJump(double[] x) => (1 + Math.Sign(x[1] - 0.25)) / 2.0;

        Check(ExactTrains.Coordinate(grid, 1), x => x[1], rank: 2);
        Check(ExactTrains.Polynomial(grid, [1, -2, 0, 0.5]), Cubic, rank: 4);
        Check(ExactTrains.Exponential(grid, -3), x => Math.Exp(-3 * x[0]), rank: 1);
        Check(ExactTrains.Sine(grid, 7, 0.2, 1), x => Math.Sin((7 * x[1]) + 0.2), rank: 2);
        Check(ExactTrains.Cosine(grid, 7), x => Math.Cos(7 * x[0]), rank: 2);
        Check(ExactTrains.Step(grid, 0.25, 1), HalfAtTheJump, rank: 2);
        Check(ExactTrains.Step(grid, 3.1), x => x[0] > 3.1 ? 1 : 0, rank: 2);
        Check(ExactTrains.Step(grid, -9), _ => 1, rank: 2);
    }

    [Fact]
    public void MismatchedOrBrokenTrainsAreRefused()
    {
        TensorTrain ones = TensorTrain.Constant(1, Grid.Uniform(0, 1, 3));
        Expect.BadInput("different grids", () => ones + TensorTrain.Constant(1, Grid.Uniform(0, 2, 3)));
        Expect.BadInput("mode sizes", () => ones * TensorTrain.Constant(1, [2, 2]));
        Expect.BadInput("left rank 2", () => TensorTrain.FromCores([new double[1, 2, 2], new double[3, 2, 1]]));
        Expect.BadInput("not finite", () => TensorTrain.FromCores([Dense.Core(1, 1, 1, (_, _, _) => double.NaN)]));
        Assert.Throws<QttInputException>(() => ones * double.NaN);
    }
}
