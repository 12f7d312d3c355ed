using System.Numerics.Tensors;

namespace Qtt.Tests.Building;

public class TrainBuilderTests
{
    private static readonly Grid Plane = new([new Axis(-1, 1, 6), new Axis(0, 1.5, 4, 3)], SiteOrder.Interleaved);

    [Theory]
    [InlineData(BuildMethod.Auto)]
    [InlineData(BuildMethod.Clenshaw)]
    [InlineData(BuildMethod.Cross)]
    [InlineData(BuildMethod.Svd)]
    public void StoredTrainsComposeWithFormulasAndDelegates(BuildMethod method)
    {
        BuildOptions options = new() { Method = method, Tolerance = 1e-10 };
        TensorTrain g = TrainBuilder.Build("sin(3*x1*x2)", Plane).Train;
        TensorTrain h = ExactTrains.Exponential(Plane, 0.5);
        double[] gValues = Dense.Entries(g);
        double[] hValues = Dense.Entries(h);

        Dictionary<string, TensorTrain> oneInput = new() { ["g"] = g };
        TensorTrain logarithm = TrainBuilder.Compose("log(1+g^2)", oneInput, options).Train;
        Dense.AssertClose(gValues.Select(value => Math.Log(1 + (value * value))), logarithm, 1e-9);

        TensorTrain cosh = TrainBuilder.Compose(Math.Cosh, g.WithGrid(null), options).Train;
        Dense.AssertClose(gValues.Select(Math.Cosh), cosh, 1e-9);

        TensorTrain angle = TrainBuilder.Compose(both => Math.Atan2(both[0], 2 + both[1]), [g, h], options).Train;
        Dense.AssertClose(gValues.Zip(hValues, (a, b) => Math.Atan2(a, 2 + b)), angle, 1e-9);

        Dictionary<string, TensorTrain> twoInputs = new() { ["g"] = g, ["h"] = h };
        TensorTrain mixed = TrainBuilder.Compose("exp(g/h)*x2", twoInputs, options).Train;
        IEnumerable<double> expected = Dense
            .Points(Plane)
            .Select((x, at) => Math.Exp(gValues[at] / hValues[at]) * x[1]);
        Dense.AssertClose(expected, mixed, 1e-9);
    }

    [Fact]
    public void ScalarPointAndBatchDelegatesBuildAlike()
    {
        Grid line = Grid.Uniform(0, 1, 12);
        double[] roots = Dense.Values(line, x => Math.Sqrt(x[0]));
        BatchFunction batch = (points, values) => TensorPrimitives.Sqrt(points, values);
        Dense.AssertClose(roots, TrainBuilder.Build(Math.Sqrt, line).Train, 1e-11);
        Dense.AssertClose(roots, TrainBuilder.Build(point => Math.Sqrt(point[0]), line).Train, 1e-11);
        Dense.AssertClose(roots, TrainBuilder.Build(batch, line).Train, 1e-11);

        BuildOptions clenshaw = new() { Method = BuildMethod.Clenshaw };
        TensorTrain cosine = TrainBuilder.Build(x => Math.Cos(x[0] * x[1]), Plane, clenshaw).Train;
        Dense.AssertClose(Dense.Values(Plane, x => Math.Cos(x[0] * x[1])), cosine, 1e-11);
    }

    [Fact]
    public void ARouteThatFailsIsFollowedByTheNextAndReported()
    {
        BuildOptions options = new() { MaxDegree = 50 };
        BuildReport report = TrainBuilder.Build("cos(1/(x^2+0.01))", Grid.Uniform(0, 1, 24), options).Report;
        Assert.Equal((true, "piecewise"), (report.Converged, report.Method));
        Assert.Contains("no series", Assert.Single(report.Attempts));
    }
}
