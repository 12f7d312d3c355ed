using System.Numerics;

namespace Qtt.Tests.Equations;

internal static class Solving
{
    public static readonly Grid Unit = Grid.Uniform(0, 1, 30);

    public static ComplexOperator Op(string formula, Grid grid, params BoundaryCondition[] boundaries) =>
        ComplexOperator.FromFormula(formula, grid, new() { Boundaries = boundaries is [] ? [default] : boundaries });

    public static ComplexOperator Op(string formula, TensorTrain v) =>
        ComplexOperator.FromFormula(
            formula,
            v.Grid,
            new() { Inputs = new Dictionary<string, TensorTrain> { ["v"] = v } }
        );

    public static BuildOptions To(double tolerance) => new() { Tolerance = tolerance };

    public static void AssertRight(
        OperatorResult<ComplexTrain> result,
        Func<double[], Complex> exact,
        params double[] also
    ) => AssertRight(result.Value, result.Report, exact, also);

    /// <summary>
    /// It has converged with no doubt, and its stated errors hold, at random points and at some of a line.
    /// </summary>
    public static void AssertRight(
        ComplexTrain train,
        BuildReport report,
        Func<double[], Complex> exact,
        params double[] also
    )
    {
        Assert.True(report.Converged, report.Advice);
        Assert.True(train.Warning is null, train.Warning);
        Assert.InRange(report.Error.RelativeRms, 0, Math.Max(Math.Max(report.Tolerance, 1e-11), report.Error.Noise));
        AssertHonest(train, exact, also);
    }

    public static void AssertHonest(ComplexTrain train, Func<double[], Complex> exact, params double[] also)
    {
        double[] Misses(double[][] points) =>
            [.. train.Evaluate(points).Zip(points, (value, point) => (value - exact(point)).Magnitude)];

        double[] misses = Misses(Probes.Uniform(train.Grid, 400, new Random(1)));
        Assert.InRange(Math.Sqrt(misses.Average(miss => miss * miss)), 0, 1.5 * train.Error.Rms);
        double[][] chosen = [.. also.Select(x => train.Grid.PointOf(train.Grid.DigitsOf(x)))];
        Assert.InRange(misses.Concat(Misses(chosen)).Max(), 0, 1.5 * train.Error.Max);
    }

    public static void AssertLevels(IReadOnlyList<Eigenstate<ComplexTrain>> found, double[] exact, double within)
    {
        Assert.All(found, state => Assert.True(state.Report.Converged, state.Report.Advice));
        Expect.Near(exact, found.Select(state => state.Level), within);
        Assert.All(found.Zip(exact), pair =>
            Assert.InRange(
                Math.Abs(pair.First.Level - pair.Second),
                0,
                (5 * pair.First.LevelError) + (1e-14 * exact.Max(Math.Abs))
            )
        );
    }
}
