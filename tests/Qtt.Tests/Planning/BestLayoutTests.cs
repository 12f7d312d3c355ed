namespace Qtt.Tests.Planning;

public class BestLayoutTests
{
    [Theory]
    [InlineData("max(x1,x2)", 2, "interleaved")]
    [InlineData("step(0.5-x1^2-x2^2)", 2, "interleaved")]
    [InlineData("exp(-sum(x^2))", 4, "serial")]
    [InlineData("1/(1+sum(x^2))", 5, "serial")]
    [InlineData("sin(x)", 1, "serial")]
    [InlineData("abs(x1-x3)*abs(x2+x4)", 4, "1+3,2+4")]
    [InlineData("exp(cos(x1*x4)+cos(x4*x2)+cos(x2*x5)+cos(x5*x3))", 5, "1,4,2,5,3")]
    [InlineData("exp(-sum(x^2)-4*(x1-x3)^2-4*(x3-x2)^2)", 3, "1,3,2")]
    public void AFormulaGetsTheLayoutThatSuitsIt(string formula, int dimensions, string order) =>
        Assert.Equal(order, TrainBuilder.BestLayout(formula, Grid.Uniform(-1, 1, 16, dimensions)).OrderText);

    [Fact]
    public void TheCommandSaysWhatItChoseAndChoosesOnlyWhenAsked()
    {
        using Scratch scratch = new();
        Ran chosen = scratch.Qtt("build max(x1,x2) --dims 2 --bits 6 --order auto --json").Succeeded();
        Assert.Contains("--order interleaved", chosen.Errors);
        Assert.InRange(chosen.Json("maxRank").GetInt32(), 1, 6);
        Assert.InRange(scratch.Qtt("build max(x1,x2) --dims 2 --bits 6 --json").Json("maxRank").GetInt32(), 60, 64);
    }
}
