using System.Numerics;

namespace Qtt.Tests.Building;

/// <summary>Formulas whose values are all beyond the range of a double.</summary>
public class RescalingTests
{
    private static readonly Dictionary<string, (int Dimensions, Func<double[], double> Log)> Cases = new()
    {
        ["exp(-x^2/2)"] = (1, x => -x[0] * x[0] / 2),
        ["exp(x^2)"] = (1, x => x[0] * x[0]),
        ["2^(-50*x)"] = (1, x => -50 * x[0] * Math.Log(2)),
        ["x^400"] = (1, x => 400 * Math.Log(x[0])),
        ["x^200*exp(-x^2)/3"] = (1, x => (200 * Math.Log(x[0])) - (x[0] * x[0]) - Math.Log(3)),
        ["1/cosh(20*x)"] = (1, x => Math.Log(2) - (20 * x[0])),
        ["exp(-1000-1e6*(x-40.3)^2)"] = (1, x => -1000 - (1e6 * (x[0] - 40.3) * (x[0] - 40.3))),
        ["exp(-sum(x^2)/2)"] = (4, x => -x.Sum(own => own * own) / 2),
        ["cosh(x1*x2)"] = (2, x => (x[0] * x[1]) - Math.Log(2)),
        ["exp(-1000)*(2+sin(x1-x2))"] = (2, x => Math.Log(2 + Math.Sin(x[0] - x[1])) - 1000),
        ["exp(1600)*exp(-sum(x^2)/2)"] = (2, x => 1600 - (x.Sum(own => own * own) / 2)),
    };

    public static TheoryData<string> Formulas => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Formulas))]
    public void EveryValueIsRightBesideTheLargest(string formula)
    {
        (int dimensions, Func<double[], double> logOf) = Cases[formula];
        Grid grid = Grid.Uniform(40, 41, 12 / dimensions, dimensions);
        TensorTrain train = TrainBuilder.Build(formula, grid).Train;
        Assert.Null(train.Warning);
        int[] DigitsOf(int index) => [.. Enumerable.Range(0, 12).Select(site => (index >> site) & 1)];
        double[][] points = [.. Enumerable.Range(0, 1 << 12).Select(index => grid.PointOf(DigitsOf(index)))];
        double top = points.Max(logOf);
        foreach (double[] point in points)
        {
            WideNumber value = train.EvaluateWide(point);
            Assert.Equal(Math.Exp(logOf(point) - top), value.Sign * Math.Exp(value.Log - top), 1e-10);
        }
    }

    /// <summary>The mean is that of a normal density beyond 40, which is 1/Mills' ratio.</summary>
    [Fact]
    public void AFarTailHasItsMean()
    {
        BuildResult tail = TrainBuilder.Build("exp(-x^2/2)", Grid.Uniform(40, 41, 30));
        Assert.Equal(40.024968847207264, tail.Train.Moments().Mean[0], 1e-8);
        Assert.InRange(tail.Report.Error.RelativeRms, 1e-16, 1e-12);
        Assert.True(tail.Report.Error.IsOutOfRange);
    }

    [Fact]
    public void BothPartsOfAComplexFormulaShareTheScale()
    {
        ComplexTrain tail = TrainBuilder.BuildComplex("exp(-x^2/2+5*i*x)", Grid.Uniform(40, 41, 20)).Train;
        Complex value = (tail * Math.Exp(400) * Math.Exp(400)).Evaluate(40.125);
        Complex exact = Complex.Exp(new Complex(800 - (40.125 * 40.125 / 2), 5 * 40.125));
        Assert.InRange((value - exact).Magnitude, 0, 1e-11);
    }

    [Fact]
    public void ANarrowPeakOfOrdinaryHeightIsLeftAsItIs()
    {
        BuildResult peak = TrainBuilder.Build("exp(-1e9*(x-0.28125)^2)", Grid.Uniform(-1, 1, 30));
        Assert.Equal(1, peak.Train.Evaluate(0.28125), 1e-10);
        Assert.False(peak.Report.Error.IsOutOfRange);
    }

    [Fact]
    public void ValuesBothWithinAndAboveTheRangeAreRefused() =>
        Expect.Throws<QttInputException>("not finite", () => TrainBuilder.Build("exp(x^2)", Grid.Uniform(0, 41, 20)));
}
