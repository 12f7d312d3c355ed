using Qtt.Formulas;

namespace Qtt.Tests.Building;

public class RepeatabilityTests
{
    [Theory]
    [InlineData(BuildMethod.Auto)]
    [InlineData(BuildMethod.Cross)]
    [InlineData(BuildMethod.Patched)]
    [InlineData(BuildMethod.Svd)]
    public void TheSameSeedGivesTheSameCores(BuildMethod method)
    {
        Grid grid = Grid.Uniform(-12, 12, method == BuildMethod.Svd ? 12 : 20);
        BuildOptions options = new() { Method = method, Threads = 1 };
        double[] Cores()
        {
            TensorTrain train = TrainBuilder.Build("exp(-50*(x-9)^2)", grid, options).Train;
            return [.. train.Cores.SelectMany(core => core.Values)];
        }

        double[] first = Cores();
        for (int build = 0; build < 20; build++)
        {
            Assert.Equal(first, Cores());
        }
    }

    [Fact]
    public void AnExponentialDependsOnItsOwnArgumentAlone()
    {
        Random random = new(1);
        double[] rare = [double.NaN, double.PositiveInfinity, double.NegativeInfinity, 709.5, -745, 0];
        double[] powers = [.. Enumerable.Range(0, 300).Select(_ => 1600 * (random.NextDouble() - 0.5)), .. rare];
        double[] together = new double[powers.Length];
        MathFunction.Exp.Apply(powers, together);
        foreach ((double power, double value) in powers.Zip(together))
        {
            double[] alone = [0];
            MathFunction.Exp.Apply([power], alone);
            Assert.Equal(alone[0], value);
            Assert.True(value.Equals(Math.Exp(power)) || Math.Abs((value / Math.Exp(power)) - 1) < 5e-16);
        }
    }
}
