namespace Qtt.Tests.Methods;

public class MethodTests
{
    private static readonly Grid Plane = new([new Axis(-1, 1, 6), new Axis(0, 1.5, 4, 3)], SiteOrder.Interleaved);

    public static MatrixTheoryData<string, BuildMethod> EveryMethod =>
        new(["cpu", "cpu128", "opencl", "cuda"], Enum.GetValues<BuildMethod>());

    public static MatrixTheoryData<string, BuildMethod> EveryBasis =>
        new(
            ["chebyshev", "legendre", "gegenbauer:1.5", "jacobi:0.5,-0.25", "hermite", "laguerre", "power"],
            [BuildMethod.Clenshaw, BuildMethod.Direct]
        );

    [Theory]
    [MemberData(nameof(EveryMethod))]
    public void EveryMethodMatchesDenseEvaluationAndMeasuresItsError(string device, BuildMethod method)
    {
        BuildOptions options = new()
        {
            Method = method,
            Tolerance = 1e-9,
            Device = TestDevices.Get(device),
        };
        BuildResult result = TrainBuilder.Build("exp(-(2*x1-x2)^2)", Plane, options);

        double[] expected = Dense.Values(Plane, x => Math.Exp(-Math.Pow((2 * x[0]) - x[1], 2)));
        double error = Dense.RelativeError(expected, Dense.Entries(result.Train));
        Assert.InRange(error, 0, 1e-9);
        Assert.Equal(error, result.Report.Error.RelativeRms, (0.01 * error) + 1e-15);
        Assert.Equal(method == BuildMethod.Auto ? "multiscale" : method.Name(), result.Report.Method);
        Assert.Equal(options.Device.Name, result.Report.Device);
    }

    [Theory]
    [MemberData(nameof(EveryBasis))]
    public void EveryBasisMatchesDenseEvaluation(string basis, BuildMethod method)
    {
        BuildOptions options = new()
        {
            Method = method,
            Basis = Basis.Parse(basis),
            Tolerance = 1e-11,
        };
        BuildResult result = TrainBuilder.Build("exp(-x1*x2/2)", Plane, options);
        Assert.True(result.Report.Converged);
        Dense.AssertClose(Dense.Values(Plane, x => Math.Exp(-x[0] * x[1] / 2)), result.Train, 1e-10);
    }

    [Theory]
    [MemberData(nameof(EveryBasis))]
    public void TheTruncationBoundHoldsForAGivenSeriesInEveryBasis(string basis, BuildMethod method)
    {
        // The argument passes [−1, 1], where most of these polynomials are large.
        Grid line = Grid.Uniform(-1.3, 1.3, 12);
        Series series = new(Basis.Parse(basis), Matrices.Powers(-0.4, 14));
        BuildOptions options = new()
        {
            Method = method,
            Tolerance = 1e-4,
            Rounding = RoundingMethod.Svd,
        };
        BuildResult result = TrainBuilder.Compose(series, ExactTrains.Coordinate(line), options);

        double[] expected = Dense.Values(line, x => series.Evaluate(x[0]));
        double meanSquare = expected.Zip(Dense.Entries(result.Train), (a, b) => (a - b) * (a - b)).Average();
        double error = Math.Sqrt(meanSquare);
        Assert.InRange(result.Report.TruncationBound.Value, error, 100 * error);
        Assert.Equal(13, result.Report.Degree);
    }

    [Fact]
    public void ACallersOwnRecurrenceIsExpandedLikeAnyOther()
    {
        Basis secondKind = Basis.FromRecurrence("second kind", _ => new Recurrence(2, 0, 1));
        Grid line = Grid.Uniform(0, 2, 10);
        TensorTrain train = TrainBuilder.Build(Math.Atan, line, new BuildOptions { Basis = secondKind }).Train;
        Dense.AssertClose(Dense.Values(line, x => Math.Atan(x[0])), train, 1e-11);
    }
}
