using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Tests.Rounding;

public class PolynomialTrainTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void AnExpansionHasThePolynomialsValuesInAnyLayout(int seed)
    {
        Random random = new(seed);
        Grid grid = Layouts.Shuffled([new Axis(-2, 1, 5), new Axis(0, 3, 3, 3), new Axis(5, 6, 4)], seed).Unfused;
        int[] ranks = [1, 3, 2, 1];
        Core[] cores =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(index =>
                    Core.Of(ranks[index], 4 + index, ranks[index + 1], (_, _, _) => random.NextDouble() - 0.5)
                ),
        ];
        double Exact(double[] point)
        {
            double[] partial = [1];
            foreach ((int axis, Core core) in grid.AxisOrder.Zip(cores))
            {
                Axis line = grid.Axes[axis];
                double angle = Math.Acos(
                    Math.Clamp(((2 * point[axis]) - line.Lower - line.Last) / (line.Last - line.Lower), -1, 1)
                );
                double Entry(int left, int right) =>
                    Enumerable.Range(0, core.Mode).Sum(degree => core[left, degree, right] * Math.Cos(degree * angle));

                partial =
                [
                    .. Enumerable
                        .Range(0, core.RightRank)
                        .Select(right => partial.Select((weight, left) => weight * Entry(left, right)).Sum()),
                ];
            }

            return partial[0];
        }

        using TrainEngine engine = new RoundingOptions().OpenEngine(default);
        Rounded expanded = PolynomialTrain.OfChebyshev(cores).Expand(engine, grid, new Truncation(1e-14));
        Assert.InRange(Dense.SampledError(new TensorTrain(expanded.Train.Download(), grid), Exact), 0, 1e-12);
    }
}
