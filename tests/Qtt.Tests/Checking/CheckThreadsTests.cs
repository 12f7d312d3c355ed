namespace Qtt.Tests.Checking;

public sealed class CheckThreadsTests
{
    [Theory]
    [InlineData("exp(-sum(x)^2)", 8, 20)]
    [InlineData("sin(200*x1*x2)", 2, 12)]
    [InlineData("sin(2e4*x^2)", 1, 30)]
    public void ThreadsChangeNeitherTheTrainNorItsMeasuredError(string formula, int dimensions, int bits)
    {
        BuildResult With(int threads) =>
            TrainBuilder.Build(
                formula,
                Grid.Uniform(-1, 1, bits, dimensions),
                new() { Threads = threads, Tolerance = 1e-9 }
            );

        BuildResult one = With(1);
        BuildResult three = With(3);
        Expect.SameCores(one.Train, three.Train);
        Assert.Equal((one.Report.Error.Rms, one.Report.Error.Max), (three.Report.Error.Rms, three.Report.Error.Max));
    }

    [Fact]
    public void ADelegateIsCalledOnTheCallersThreadAlone()
    {
        HashSet<int> threads = [];
        double Function(ReadOnlySpan<double> x)
        {
            lock (threads)
            {
                threads.Add(Environment.CurrentManagedThreadId);
            }

            return Math.Sin(40 * x[0] * x[1]);
        }

        Assert.True(TrainBuilder.Build(Function, Grid.Uniform(-1, 1, 16, 2)).Report.Converged);
        Assert.Equal([Environment.CurrentManagedThreadId], threads);
    }
}
