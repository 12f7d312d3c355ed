using Qtt.Trains;

namespace Qtt.Tests.Calculus;

public class RarePointTests
{
    private const int Dimensions = 24;

    private static readonly Grid Box = Grid.Uniform(0, 1, 3, Dimensions, SiteOrder.Interleaved);

    // 1 + exp(−12·Σx): the second term holds 1e-21 of the squared norm, and is 1 at the origin.
    private static readonly TensorTrain Spike =
        Enumerable
            .Range(0, Dimensions)
            .Select(axis => ExactTrains.Exponential(Box, -12, axis))
            .Aggregate((a, b) => a * b) + 1;

    [Fact]
    public void ASliceAndAMarginalKeepTheOrigin()
    {
        double[] origin = new double[Dimensions - 1];
        Assert.Equal(2, Spike.Slice(new Dictionary<int, double> { [3] = 0 }).Evaluate(origin), 1e-10);

        double line = ExactTrains.Exponential(Box.Line(0), -12).Integrate().ToDouble();
        Assert.Equal(1 + line, Spike.Marginal(Enumerable.Range(1, Dimensions - 1)).Evaluate(origin), 1e-10);
    }

    [Fact]
    public void TheExtremeAtACornerIsFoundAndProved()
    {
        Extremum max = Spike.Extrema().Max;
        Assert.Equal(2, max.Value, 1e-10);
        Assert.True(max.IsProved);
    }

    [Fact]
    public void OnePointAmongVeryManyIsFound()
    {
        Grid grid = Grid.Uniform(0, 1, 200);
        Axis axis = grid.Axes[0];
        TensorTrain point = new(Qtt.Calculus.Weights.Sparse([(axis.DigitsOf(axis.Count / 7), 1)], axis.Base), grid);
        int[] found = SkeletonSearch.Farthest(ExactTrains.Sine(grid, 50) + (3 * point), default);
        Assert.Equal(axis.DigitsOf(axis.Count / 7), found);
    }

    [Theory]
    [InlineData(1e4, 1e-8, true)]
    [InlineData(5e5, 1e-12, true)]
    [InlineData(1e3, 1e-12, false)]
    public void AHeavyTailThatSankIntoTheErrorCountsInTheVariancesEstimate(double reach, double tolerance, bool warns)
    {
        Grid grid = Grid.Uniform(-reach, reach, 40);
        BuildResult student = TrainBuilder.Build("(1+x^2/3)^-2", grid, new() { Tolerance = tolerance });
        Moments moments = student.Train.EstimateMoments(student.Report.Error);

        double angle = Math.Atan(reach / Math.Sqrt(3));
        double edge = Math.Sin(2 * angle) / 2;
        double variance = 3 * (angle - edge) / (angle + edge);
        Assert.InRange(Math.Abs(moments.Covariance[0][0] - variance), 0, moments.VarianceError[0]);
        Assert.Equal(warns, moments.Warning is not null);
    }
}
