using Qtt.IO;

namespace Qtt.Tests.Building;

/// <summary>Every loader, call and command on seeded random layouts, against dense values.</summary>
public class AnyLayoutTests
{
    private static readonly Axis[] Axes = [new(-1, 1, 4), new(0, 2, 2, 3), new(-2, 1, 3)];

    private static readonly (string Formula, Func<double[], double> Exact, BuildMethod[] Named)[] Functions =
    [
        (
            "cos(x1*x2)+x3",
            x => Math.Cos(x[0] * x[1]) + x[2],
            [BuildMethod.Clenshaw, BuildMethod.Patched, BuildMethod.Direct]
        ),
        ("1/(9+x1+2*x2-x3)", x => 1 / (9 + x[0] + (2 * x[1]) - x[2]), [BuildMethod.Multiscale, BuildMethod.Patched]),
        (
            "abs(x1-0.3)*tanh(x3)*step(x2-0.9)",
            x => x[1] > 0.9 ? Math.Abs(x[0] - 0.3) * Math.Tanh(x[2]) : 0,
            [BuildMethod.Cross]
        ),
        ("abs(x1+x3-0.1)", x => Math.Abs(x[0] + x[2] - 0.1), [BuildMethod.Svd]),
        (
            "exp(-x1^2-(x1-x2)^2-(x2+x3)^2)",
            x => Math.Exp(-Square(x[0]) - Square(x[0] - x[1]) - Square(x[1] + x[2])),
            []
        ),
        ("sin(3*x1-x2)*exp(x3)", x => Math.Sin((3 * x[0]) - x[1]) * Math.Exp(x[2]), []),
    ];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void EveryMethodBuilds(int seed)
    {
        Grid grid = Layouts.Shuffled(Axes, seed);
        foreach ((string formula, Func<double[], double> exact, BuildMethod[] named) in Functions)
        {
            foreach (BuildMethod method in named.Prepend(BuildMethod.Auto))
            {
                BuildResult built = TrainBuilder.Build(formula, grid, new BuildOptions { Method = method });
                Assert.True(built.Report.Converged, $"{formula} by {method} on {grid}");
                Assert.Equal(built.Train.Ranks, built.Report.Ranks);
                Dense.AssertClose(Dense.Values(grid, exact), built.Train, 1e-11);
            }
        }

        TensorTrain inner = TrainBuilder.Build(x => Functions[0].Exact(x.ToArray()), grid).Train;
        Dense.AssertClose(
            Dense.Values(grid, x => Math.Tanh(Functions[0].Exact(x))),
            TrainBuilder.Compose(Math.Tanh, inner).Train,
            1e-10
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ANormalDensityIsBuilt(int seed)
    {
        Grid grid = Layouts.Shuffled(Axes, seed);
        Gaussian density = Gaussian.FromPrecision(Matrices.OfRows([4, -2, 0], [-2, 4, 2], [0, 2, 2]));
        double peak = Math.Sqrt(8 / Math.Pow(Math.Tau, 3));
        Dense.AssertClose(Dense.Values(grid, x => peak * Functions[4].Exact(x)), density.Build(grid).Train, 1e-11);
    }

    [Theory(Explicit = true)]
    [InlineData("serial")]
    [InlineData("1r,2")]
    public void APolynomialIsExpandedToMoreDigitsThanADoubleHasExponents(string order)
    {
        TensorTrain train = TrainBuilder.Build("x1*cos(x2*x1)", Grid.Uniform(-1, 1, 1100, 2).Arranged(order)).Train;
        Assert.Equal(0.3 * Math.Cos(0.21), train.Evaluate(0.3, -0.7), 1e-11);
    }

    [Theory]
    [InlineData("2,3,1", "additive")]
    [InlineData("3r,1r,2r", "additive")]
    public void AChainOfTermsFollowsTheVariablesOrder(string order, string method)
    {
        Grid grid = Grid.Uniform(-1, 1, 12, 3).Arranged(order);
        BuildResult built = TrainBuilder.Build("1/(4+x1^2+sin(x2)+x3^3)", grid);
        Assert.Equal((method, 0), (built.Report.Method, built.Report.Attempts.Count));
        Assert.InRange(
            Dense.SampledError(built.Train, x => 1 / (4 + Square(x[0]) + Math.Sin(x[1]) + Math.Pow(x[2], 3))),
            0,
            1e-11
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void AnalysisAgreesWithTheSerialOrder(int seed)
    {
        Grid grid = Layouts.Shuffled(Axes, seed);
        TensorTrain train = Of(grid);
        TensorTrain serial = Of(new Grid(Axes));
        void Agree(Func<TensorTrain, TensorTrain> derive, double tolerance = 1e-11)
        {
            TensorTrain derived = derive(train);
            TensorTrain expected = derive(serial);
            Dense.AssertClose(Dense.Values(derived.Grid, x => expected.Evaluate(x)), derived, tolerance);
        }

        Assert.Equal(serial.Integrate().ToDouble(), train.EstimateIntegral().Value.ToDouble(), 1e-10);
        Assert.Equal(serial.Moments().Covariance[0][2], train.Moments().Covariance[0][2], 1e-10);
        Assert.Equal(Dense.Entries(train).Max(), train.Extrema().Max.Value, 1e-10);
        Assert.Equal(serial.Moments(Quadrature.Sum).Mean[2], train.Sample().Take(2000).Average(x => x[2]), 0.08);
        Agree(whole => whole.EstimateMarginal([0, 2]).Value);
        Agree(whole => whole.Slice(new Dictionary<int, double> { [0] = 0.25 }));
        Agree(whole => whole.Derivative(axis: 0).Train, 1e-4);
        Agree(whole => whole.Regrid([6, 1, 3], [(-1, 0), (0, 2), (-2, 1)]), 1e-9);
        Agree(whole => whole.Shift(0.3, periodic: true), 1e-9);
        Agree(whole => whole.Antiderivative(axis: 1), 1e-9);
        Agree(whole => TrainOperator.Laplacian(whole.Grid) * whole);
        Agree(whole => TrainOperator.Shift(whole.Grid, 3, axis: 2, Boundary.Periodic).Apply(whole).Train);
        Agree(
            whole => TrainOperator.Diagonal(whole).ApplyFunction(Math.Cos, ExactTrains.Step(whole.Grid, 0.3)).Value,
            1e-9
        );
        Assert.InRange(train.Round(1e-4).MeasureError().RelativeRms, 0, 1e-4);

        TensorTrain wave = ExactTrains.Sine(Grid.Uniform(0, 1, 2), 2);
        TensorTrain outer = TensorTrain.OuterProduct([train, wave]);
        Dense.AssertClose(Dense.Values(outer.Grid, x => Smooth(x) * Math.Sin(2 * x[3])), outer, 1e-11);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void ATrainMovesToAnyOtherLayoutAndIsNeverCombinedWithOne(int seed)
    {
        TensorTrain train = Of(Layouts.Shuffled(Axes, seed));
        Grid other = Layouts.Shuffled(Axes, seed + 100);
        RoundingResult moved = train.Reorder(other);
        Dense.AssertClose(Dense.Values(other, Smooth), moved.Train, 1e-11);
        Expect.BadInput("Reorder", () => train + moved.Train);

        RoundingResult rough = train.Reorder(other, new RoundingOptions { MaxRank = 2 });
        double error = Dense.RelativeError(Dense.Values(other, Smooth), Dense.Entries(rough.Train));
        Assert.Equal(error, rough.MeasureError().RelativeRms, 1e-9);
        Assert.InRange(error, 1e-6, 1.1 * rough.RelativeError);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void FilesAndCommandsKeepTheLayout(int seed)
    {
        using Scratch scratch = new();
        Grid grid = Layouts.Shuffled([.. Enumerable.Repeat(new Axis(-1, 1, 3), 3)], seed);
        string layout = $"--dims 3 --bits 3 --order {grid.OrderText}";
        void Holds(string name, Grid expected)
        {
            TensorTrain train = TrainFile.Read(scratch.Path(name)).Train;
            Assert.Equal(expected, train.Grid);
            Dense.AssertClose(Dense.Values(expected, Smooth), train, 1e-11);
        }

        scratch.Qtt($"build 3+cos(x1*x2)+x3*x1/2 {layout} -o @a.h5").Succeeded();
        Holds("a.h5", grid);
        scratch.Qtt("convert @a.h5 @a.npy").Succeeded();
        scratch.Qtt($"convert @a.npy @b.npz {layout}").Succeeded();
        Holds("b.npz", grid);
        scratch.Qtt("convert @a.h5 @bare.npz --low-digit-first").Succeeded();
        scratch.Qtt($"convert @bare.npz @c.h5 --low-digit-first --domain=-1:1 {layout}").Succeeded();
        Holds("c.h5", grid);
        scratch.Qtt("convert @a.h5 @d.h5 --reorder serial").Succeeded();
        Holds("d.h5", new Grid(grid.Axes));
        Assert.Equal(1, TrainFile.Read(scratch.Path("d.h5")).FormatVersion);
        Assert.Equal(Smooth([0.5, -0.25, 0.75]), scratch.Qtt("eval @a.h5 --at 0.5,-0.25,0.75").Numbers[0], 1e-11);

        TrainFile.Write(scratch.Path("shift.h5"), TrainOperator.Shift(grid, axis: 1));
        scratch.Qtt("convert @shift.h5 @moved.h5 --reorder 2:1,3r").Succeeded();
        TrainOperator moved = TrainFile.Read(scratch.Path("moved.h5")).Operator;
        Dense.AssertClose(
            Dense.Values(moved.Grid, x => x[1] < 0.75 ? Smooth([x[0], x[1] + 0.25, x[2]]) : 0),
            moved * Of(moved.Grid),
            1e-11
        );
    }

    private static double Square(double x) => x * x;

    private static double Smooth(double[] x) => 3 + Math.Cos(x[0] * x[1]) + (x[2] * x[0] / 2);

    private static TensorTrain Of(Grid grid) =>
        TensorTrain.FromDense(Dense.Values(grid, Smooth), grid, new RoundingOptions { Tolerance = 0 }).Train;
}
