using CsCheck;
using Qtt.Grids;
using Qtt.Trains;

namespace Qtt.Tests.Trains;

public sealed class MergedTrainTests
{
    [Fact]
    public void MergedCoresGiveThePlainProduct() =>
        Gen.Select(Gen.Int[1, 5].Array[1, 7], Gen.Int[1, 45], Gen.Int[1, 700], Gen.Int)
            .Sample(
                (modes, rank, count, seed) =>
                {
                    TensorTrain train = Dense.RandomTrain(modes, rank, seed);
                    double[] all = Dense.Entries(train);
                    Random random = new(seed);
                    int[][] points = [.. Enumerable.Range(0, count).Select(_ => Array.ConvertAll(modes, random.Next))];
                    using PointBatch batch = PointBatch.Of([.. points.SelectMany(point => point)], modes.Length);
                    using MergedTrain merged = new(train.Balanced, expectedPoints: 20 * count, threads: 2);
                    double[] values = new double[count];
                    Evaluation.Run(merged, batch, values);

                    int IndexOf(int[] point) =>
                        point.Zip(modes).Aggregate(0, (index, site) => (index * site.Second) + site.First);
                    Expect.Near(points.Select(point => all[IndexOf(point)]), values, 1e-12 * all.Max(Math.Abs));
                },
                seed: "0000000000001",
                iter: 30
            );

    [Fact]
    public void AnEntryDoesNotDependOnHowManyAreAskedFor()
    {
        TensorTrain train = Dense.RandomTrain(Dense.Bits(40), rank: 50, seed: 1);
        Random random = new(2);
        int[] digits = [.. Enumerable.Range(0, 40 * 1500).Select(_ => random.Next(2))];
        Assert.Equal(digits.Chunk(40).Take(20).Select(point => train.Entry(point)), train.Entries(digits)[..20]);
    }
}
