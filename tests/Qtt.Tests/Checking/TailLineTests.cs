using Qtt.Checking;
using Qtt.Problems;

namespace Qtt.Tests.Checking;

public class TailLineTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(13)]
    public void AnErrorInTheTailOfOneOfManyVariablesIsMeasured(int axis)
    {
        Grid line = Grid.Uniform(-6, 6, 6);
        TensorTrain bump = TrainBuilder.Build("exp(-x^2)", line, new() { Tolerance = 1e-14 }).Train;
        TensorTrain flawed = bump + (1e-7 * ExactTrains.Step(line, 4));
        TensorTrain train = TensorTrain.OuterProduct(
            Enumerable.Range(0, 20).Select(own => own == axis ? flawed : bump)
        );
        Problem problem = Target.OfFormula("exp(-sum(x^2))", train.Grid).Pose(new Givens(), default);
        double measured = ErrorCheck.Measure(problem.Whole, train, 1e-6, seed: 0, threads: 1).Error.RelativeRms;
        Assert.InRange(measured / ((flawed - bump).Rms() / bump.Rms()), 0.6, 1.6);
    }
}
