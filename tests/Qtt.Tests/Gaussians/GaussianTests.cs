namespace Qtt.Tests.Gaussians;

public class GaussianTests
{
    [Fact]
    public void ACorrelatedGaussianIntegratesToOneAndReturnsItsCovariance()
    {
        double[,] covariance = Matrices.Of(10, 10, (i, j) => Math.Pow(0.5, Math.Abs(i - j))).ToArray();
        double[] mean = [.. Enumerable.Range(0, 10)];
        Gaussian density = Gaussian.FromCovariance(covariance, mean);
        BuildResult result = density.Build(density.Box(12), new BuildOptions { Tolerance = 1e-6 });
        Assert.True(result.Report.Converged);
        Assert.Equal(1, result.Train.Integrate().ToDouble(), 1e-5);

        double[][] points = [.. result.Train.Sample().Take(20_000)];
        for (int i = 0; i < 10; i++)
        {
            for (int j = 0; j < 10; j++)
            {
                double sampled = points.Average(x => (x[i] - mean[i]) * (x[j] - mean[j]));
                Assert.Equal(covariance[i, j], sampled, 0.04);
            }
        }
    }

    [Fact]
    public void APrecisionMatrixGivesTheSameDensity()
    {
        static double Exact(double[] x)
        {
            double u = x[0] - 1;
            double v = x[1] + 1;
            return Math.Exp(-Math.Pow(u, 2) + (u * v) - (Math.Pow(v, 2) / 2)) / Math.Tau;
        }

        Gaussian density = Gaussian.FromPrecision(Matrices.OfRows([2, -1], [-1, 1]), [1, -1]);
        Grid box = density.Box(6, 4);
        Assert.Equal(-1 + (4 * Math.Sqrt(2)), box.Axes[1].Upper, 1e-11);
        Dense.AssertClose(Dense.Values(box, Exact), density.Build(box).Train, 1e-11);
    }

    [Fact]
    public void ABadMatrixIsRefusedWithItsReason()
    {
        static void AssertRefused(string cause, double[,] covariance) =>
            Expect.BadInput(cause, () => Gaussian.FromCovariance(covariance));

        AssertRefused("not symmetric", Matrices.OfRows([1, 0.5], [0.4, 1]));
        AssertRefused("indefinite", Matrices.OfRows([1, 2], [2, 1]));
        AssertRefused("singular", Matrices.OfRows([1, 1], [1, 1]));
        AssertRefused("square", new double[2, 3]);
    }
}
