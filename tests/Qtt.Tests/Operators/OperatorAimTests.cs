namespace Qtt.Tests.Operators;

public class OperatorAimTests
{
    private static readonly Grid Line = Grid.Uniform(0, 1, 7);

    [Theory]
    [InlineData(1e-3, 1e-4, BuildMethod.Clenshaw)]
    [InlineData(1e-6, 1e-3, BuildMethod.Direct)]
    [InlineData(1e-10, 1e-2, BuildMethod.Clenshaw)]
    public void HeatFlowMeetsTheToleranceItself(double tolerance, double time, BuildMethod method)
    {
        // Each wave is an eigenvector of the periodic Laplacian.
        double spacing = Line.Axes[0].Spacing;
        TensorTrain Wave(int k) => ExactTrains.Sine(Line, Math.Tau * k);
        double Decay(int k) => Math.Exp(-time * Math.Pow(2 * Math.Sin(Math.PI * k * spacing) / spacing, 2));

        BuildOptions options = new() { Tolerance = tolerance, Method = method };
        TrainOperator laplacian = TrainOperator.Laplacian(Line, Boundary.Periodic);
        OperatorResult<TensorTrain> flow = laplacian.ApplyFunction(x => Math.Exp(time * x), Wave(1) + Wave(9), options);
        Assert.True(flow.Converged);
        Assert.InRange(flow.RelativeErrorBound, 0, tolerance);
        Dense.AssertClose(Dense.Entries((Decay(1) * Wave(1)) + (Decay(9) * Wave(9))), flow.Value, tolerance);
    }

    [Fact]
    public void ANullOperandIsNamed()
    {
        TrainOperator none = null;
        Assert.Throws<ArgumentNullException>("a", () => none + TrainOperator.Identity(Line));
        Assert.Throws<ArgumentNullException>("a", () => none * TrainOperator.Identity(Line));
    }
}
