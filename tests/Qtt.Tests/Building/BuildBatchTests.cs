namespace Qtt.Tests.Building;

public class BuildBatchTests
{
    [Fact]
    public void OnTheCpuABatchGivesWhatItsMembersGiveAlone()
    {
        BuildBatch batch = Chirps.Batch(first: 0, count: 9);
        Assert.IsType<QttInputException>(batch.Items[0].Error);
        foreach (int k in Enumerable.Range(1, 8))
        {
            TensorTrain alone = Chirps.Build(k, new BuildOptions()).Train;
            Assert.Equal(alone.ToDense(), batch.Items[k].Result.Train.ToDense());
        }
    }
}
