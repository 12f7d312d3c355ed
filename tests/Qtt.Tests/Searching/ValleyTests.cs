namespace Qtt.Tests.Searching;

public class ValleyTests
{
    [Theory]
    [InlineData(6, 8, -2.048, 2.048, 1)]
    [InlineData(9, 7, -5, 10, -1)]
    public void TheFloorOfRosenbrocksValleyIsFound(int dimensions, int digits, double lower, double upper, int sign)
    {
        // For each value of the latest variable, the least sum of the terms so far.
        double[] line =
        [
            .. Enumerable.Range(0, 1 << digits).Select(at => lower + ((upper - lower) * at / (1 << digits))),
        ];
        double[] least = new double[line.Length];
        double Reaching(double next) =>
            line.Zip(least, (x, sum) => sum + (100 * Math.Pow(next - (x * x), 2)) + Math.Pow(1 - x, 2)).Min();

        for (int axis = 1; axis < dimensions; axis++)
        {
            least = Array.ConvertAll(line, Reaching);
        }

        IEnumerable<string> terms = Enumerable
            .Range(1, dimensions - 1)
            .Select(k => $"100*(x{k + 1}-x{k}^2)^2+(1-x{k})^2");
        Grid grid = Grid.Uniform(lower, upper, digits, dimensions);
        (Extremum min, Extremum max) = TrainBuilder.Build($"{sign}*({string.Join('+', terms)})", grid).Train.Extrema();
        Assert.Equal(least.Min(), sign > 0 ? min.Value : -max.Value, 1e-6);
    }
}
