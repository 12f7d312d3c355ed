namespace Qtt.Tests.Problems;

public class DomainEdgeTests
{
    private static readonly Grid Line = Grid.Uniform(-8, 8, 20);
    private static readonly TensorTrain Bump = TrainBuilder.Build("exp(-x^2)", Line).Train;

    [Theory]
    [InlineData("sqrt(g)", 2.5066282746310002, 1e-5)]
    [InlineData("(g*g/4)^0.25", 1.7724538509055159, 1e-5)]
    [InlineData("-g*log(g)", 0.88622692545275794, 1e-9)]
    public void RoundOffBelowZeroCountsAsZero(string formula, double integral, double within)
    {
        Assert.True(Bump.Extrema().Min.Value < 0);
        TensorTrain result = Composed(formula, Bump);
        Assert.Null(result.Warning);
        Assert.InRange(result.MaxRank, 1, 24);
        Assert.Equal(integral, result.Integrate().ToDouble(), within);
    }

    [Fact]
    public void SoItDoesForADelegate()
    {
        TensorTrain root = TrainBuilder.Compose(Math.Sqrt, Bump).Train;
        Assert.Null(root.Warning);
        Assert.InRange(root.Error.Rms / (root - TrainBuilder.Build("exp(-x^2/2)", Line).Train).Rms(), 1 / 3.0, 30);
    }

    [Fact]
    public void ALogarithmOfATailIsBuiltAndInDoubt() =>
        Assert.EndsWith("one formula: log(exp(-x^2))", Composed("log(g)", Bump).Warning);

    [Fact]
    public void WhatIsTrulyOutsideIsRefused()
    {
        TensorTrain bare = (Bump - 1e-8).WithGrid(null).WithGrid(Line);
        Assert.Contains("not finite", Assert.Throws<QttInputException>(() => Composed("sqrt(g)", bare)).Message);
        Assert.Throws<QttInputException>(() => TrainBuilder.Compose(Math.Sqrt, bare));
        Assert.Throws<QttInputException>(() =>
            Composed("log(g)", TrainBuilder.Build("x", Grid.Uniform(0, 1, 10)).Train)
        );
    }

    [Fact]
    public void ADelegateIsNeverAskedOutsideItsArgumentsRange()
    {
        TensorTrain ramp = TrainBuilder.Build(x => x, Grid.Uniform(0, 1, 8)).Train;
        double least = Math.Min(0, ramp.Extrema().Min.Value);
        double Root(double x) => x >= least ? Math.Sqrt(Math.Abs(x)) : throw new ArgumentOutOfRangeException(nameof(x));

        Assert.Equal(
            0.5,
            TrainBuilder.Compose(Root, ramp, new() { Method = BuildMethod.Svd }).Train.Evaluate(0.25),
            1e-7
        );
    }

    private static TensorTrain Composed(string formula, TensorTrain g) =>
        TrainBuilder.Compose(formula, new Dictionary<string, TensorTrain> { ["g"] = g }).Train;
}
