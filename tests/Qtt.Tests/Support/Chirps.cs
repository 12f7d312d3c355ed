namespace Qtt.Tests;

/// <summary>The family sin(k·x²/4)/k, as the members of a batch. Member 0 is not finite.</summary>
internal static class Chirps
{
    public static BuildResult Build(int k, BuildOptions options)
    {
        Dictionary<string, double> parameters = new() { ["k"] = k };
        return TrainBuilder.Build("sin(k*x^2/4)/k", Grid.Uniform(-1, 1, 10), options with { Parameters = parameters });
    }

    public static BuildBatch Batch(int first, int count, BuildOptions options = null) =>
        BuildBatch.Run([.. Enumerable.Range(first, count)], Build, options);

    public static Dictionary<string, double>[] Settings(IEnumerable<double> values) =>
        [.. values.Select(k => new Dictionary<string, double> { ["k"] = k })];

    public static void AssertBuilt(int k, BatchItem item)
    {
        Assert.Null(item.Error);
        TensorTrain train = item.Result.Train;
        Dense.AssertClose(Dense.Values(train.Grid, x => Math.Sin(k * x[0] * x[0] / 4) / k), train, 1e-7);
    }
}
