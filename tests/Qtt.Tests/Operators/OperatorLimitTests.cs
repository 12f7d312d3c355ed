namespace Qtt.Tests.Operators;

public class OperatorLimitTests
{
    private static readonly Grid Line = Grid.Uniform(0, 1, 12);
    private static readonly TrainOperator Laplacian = TrainOperator.Laplacian(Line, Boundary.Periodic);
    private static readonly TensorTrain Start = Wave(1) + Wave(900);

    [Theory]
    [InlineData(1e-5, BuildMethod.Clenshaw)]
    [InlineData(1e-1, BuildMethod.Clenshaw)]
    [InlineData(1e-4, BuildMethod.Direct)]
    public void OutOfTimeItGivesALowDegreeAndATrueBound(double time, BuildMethod method)
    {
        // The observer holds the first sum at its first step until the time is up.
        TimeSpan limit = TimeSpan.FromMilliseconds(50);
        bool hasWaited = false;
        Recorder recorder = new(_ =>
        {
            Thread.Sleep(hasWaited ? TimeSpan.Zero : 4 * limit);
            hasWaited = true;
        });
        BuildOptions options = new() { Method = method, TimeLimit = limit };
        OperatorResult<TensorTrain> flow = Laplacian.ApplyFunction(x => Math.Exp(time * x), Start, options, recorder);
        Assert.False(flow.Converged);
        Assert.StartsWith("a function of an operator that did not converge", flow.Value.Warning);
        Assert.InRange(flow.Degree, 0, 64);
        AssertBoundHolds(flow, Flowed(time));
    }

    [Fact]
    public void AmpleTimeChangesNothingAndACallersCancellationStillThrows()
    {
        static double Decay(double x) => Math.Exp(1e-7 * x);

        BuildOptions ample = new() { TimeLimit = TimeSpan.FromHours(1) };
        Expect.SameCores(
            Laplacian.ApplyFunction(Decay, Start).Value,
            Laplacian.ApplyFunction(Decay, Start, ample).Value
        );
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Laplacian.ApplyFunction(Decay, Start, ample, null, new CancellationToken(true))
        );
    }

    [Fact]
    public void OutOfMemoryItGivesALowRankAndATrueBound()
    {
        static double Decay(double x) => Math.Exp(1e-9 * x);

        Grid fine = Grid.Uniform(0, 1, 14);
        TrainOperator laplacian = TrainOperator.Laplacian(fine, Boundary.Periodic);
        TensorTrain chirp = TrainBuilder.Build("sin(3000*x^3)", fine, new() { Method = BuildMethod.Svd }).Train;
        OperatorResult<TensorTrain> flow = laplacian.ApplyFunction(Decay, chirp, new() { MaxMemory = 1 << 22 });
        Assert.False(flow.Converged);
        Assert.InRange(flow.Value.MaxRank, 1, 24);
        AssertBoundHolds(flow, laplacian.ApplyFunction(Decay, chirp).Value);
    }

    [Fact]
    public void AResultFarSmallerThanItsFunctionStillMeetsTheTolerance()
    {
        BuildOptions options = new() { Tolerance = 1e-6 };
        OperatorResult<TensorTrain> flow = Laplacian.ApplyFunction(x => Math.Exp(4e-7 * x), Wave(900), options);
        Assert.True(flow.Converged);
        AssertBoundHolds(flow, DecayOf(900, 4e-7) * Wave(900));
    }

    /// <summary>An eigenvector of the periodic Laplacian.</summary>
    private static TensorTrain Wave(int k) => ExactTrains.Sine(Line, Math.Tau * k);

    private static double DecayOf(int k, double time)
    {
        double spacing = Line.Axes[0].Spacing;
        return Math.Exp(-time * Math.Pow(2 * Math.Sin(Math.PI * k * spacing) / spacing, 2));
    }

    private static TensorTrain Flowed(double time) => (DecayOf(1, time) * Wave(1)) + (DecayOf(900, time) * Wave(900));

    private static void AssertBoundHolds(OperatorResult<TensorTrain> result, TensorTrain exact) =>
        Assert.InRange(result.Value.Distance(exact).Over(result.Value.Norm()).ToDouble(), 0, result.RelativeErrorBound);
}
