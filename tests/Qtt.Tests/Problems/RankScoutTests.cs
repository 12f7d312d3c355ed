using Qtt.Devices;
using Qtt.Problems;

namespace Qtt.Tests.Problems;

public sealed class RankScoutTests
{
    [Theory]
    [InlineData("sin(60*x1*x2)", 2, SiteOrder.Serial)]
    [InlineData("max(x1,x2)", 2, SiteOrder.Serial)]
    [InlineData("step(0.5-sum(x^2))", 2, SiteOrder.Interleaved)]
    [InlineData("1/(1+sum(x^2))", 4, SiteOrder.Interleaved)]
    [InlineData("sin(3000*x^2)", 1, SiteOrder.Serial)]
    public void ItTellsACapBelowTheTrueRankFromOneAbove(string formula, int dimensions, SiteOrder order)
    {
        Grid grid = Grid.Uniform(-1, 1, 16 / dimensions, dimensions, order);
        BuildOptions dense = new()
        {
            Method = BuildMethod.Svd,
            Tolerance = 1e-9,
            Norm = ErrorNorm.Rms,
        };
        int rank = TrainBuilder.Build(formula, grid, dense).Train.MaxRank;
        GridFunction function = Target.OfFormula(formula, grid).Pose(dense.Givens, default).Whole;
        double Scouted(int most) => new RankScout(function, 3e-9, inMean: true, most, WorkspaceLimits.Default).Near(8);

        Assert.InRange(Scouted(rank), 0, rank);
        Assert.True(Scouted(rank / 3) > rank / 3);
    }
}
