using System.Numerics;

namespace Qtt.Tests.Building;

/// <summary>Branch cuts, cusps and near poles.</summary>
public class SingularityTests
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 24);

    private static readonly Dictionary<string, Func<Complex, Complex>> OnCut = new()
    {
        ["sqrt(z)"] = Complex.Sqrt,
        ["log(z)"] = Complex.Log,
        ["z^0.3"] = z => Complex.Pow(z, 0.3),
        ["arg(z)"] = z => z.Phase,
    };

    public static TheoryData<string> CutFormulas => [.. OnCut.Keys];

    [Theory]
    [MemberData(nameof(CutFormulas))]
    public void AWindingArgumentJumpsAtTheRightPoints(string formula) =>
        AssertJumps(
            formula,
            "(3+sin(3*x))*exp(13*i*x)",
            x => Complex.FromPolarCoordinates(3 + Math.Sin(3 * x), 13 * x),
            [-3 * Math.PI / 13, -Math.PI / 13, Math.PI / 13, 3 * Math.PI / 13]
        );

    [Theory]
    [MemberData(nameof(CutFormulas))]
    public void AnArgumentThatBarelyCrossesTheCutJumpsTwice(string formula) =>
        AssertJumps(
            formula,
            "-1+i*((x-0.3)^2-1e-9)",
            x => new Complex(-1, ((x - 0.3) * (x - 0.3)) - 1e-9),
            [0.3 - Math.Sqrt(1e-9), 0.3 + Math.Sqrt(1e-9)]
        );

    [Fact]
    public void EveryStepOfAnInputIsOnItsOwnPoint()
    {
        Dictionary<string, TensorTrain> inputs = new() { ["g"] = TrainBuilder.Build("sin(40*x+1)", Line).Train };
        TensorTrain steps = TrainBuilder.Compose("step(g)", inputs).Train;
        Assert.Null(steps.Warning);
        foreach (double x in Enumerable.Range(-12, 25).SelectMany(turn => Beside(((turn * Math.PI) - 1) / 40)))
        {
            Assert.Equal(Math.Sin((40 * x) + 1) > 0 ? 1 : 0, steps.Evaluate(x), 1e-10);
        }
    }

    [Theory]
    [InlineData(2, 20, 0.0)]
    [InlineData(2, 16, 0.3)]
    [InlineData(3, 12, -0.25)]
    public void ACuspIsBuiltWithoutAWarning(int dimensions, int digits, double centre)
    {
        Grid grid = Grid.Uniform(-1, 1, digits, dimensions);
        BuildOptions options = new()
        {
            Tolerance = 1e-9,
            Parameters = new Dictionary<string, double> { ["c"] = centre },
        };
        TensorTrain train = TrainBuilder.Build("exp(-sqrt(sum((x-c)^2)))", grid, options).Train;
        Assert.Null(train.Warning);
        Random random = new(1);
        for (int draw = 0; draw < 300; draw++)
        {
            double reach = Math.ScaleB(1, -(draw % digits));
            double[] point = [.. grid.Axes.Select(axis => axis.Snap(centre + (reach * (random.NextDouble() - 0.5))))];
            double distance = Math.Sqrt(point.Sum(x => (x - centre) * (x - centre)));
            Assert.Equal(Math.Exp(-distance), train.Evaluate(point), 1e-7);
        }
    }

    [Fact]
    public void AResolventMatchesItsDenseValues()
    {
        Grid grid = Grid.Uniform(0, 1, 8, 2);
        ComplexBuildResult built = TrainBuilder.BuildComplex(
            "1/(0.3+0.1*i-cos(2*pi*x1)-cos(2*pi*x2))",
            grid,
            new BuildOptions { Tolerance = 1e-6 }
        );
        Assert.Null(built.Train.Warning);
        foreach ((int index, Complex value) in built.Train.ToDense().Index())
        {
            double band = Math.Cos(Math.Tau * (index / 256) / 256) + Math.Cos(Math.Tau * (index % 256) / 256);
            Assert.InRange((value - (1 / new Complex(0.3 - band, 0.1))).Magnitude, 0, 1e-4);
        }
    }

    [Fact(Explicit = true)]
    public void ASharpResolventHasItsDenseMean()
    {
        ComplexBuildResult built = TrainBuilder.BuildComplex(
            "1/(0.3+0.03*i-cos(2*pi*x1)-cos(2*pi*x2))",
            Grid.Uniform(0, 1, 14, 2),
            new BuildOptions { Tolerance = 1e-6 }
        );
        Assert.Null(built.Train.Warning);
        Assert.Contains("both parts at once", built.Report.Plan);
        Complex mean = built.Train.EstimateIntegral(Quadrature.Sum).Value;
        Assert.InRange((mean - new Complex(0.47174926223980773, -1.0471036313757156)).Magnitude, 0, 1e-5);
    }

    private static IEnumerable<double> Beside(double place)
    {
        Axis axis = Line.Axes[0];
        int[] steps = [-3000, -30, -2, -1, 0, 1, 2, 30, 3000];
        return steps.Select(step => axis.Snap(place + (step * axis.Spacing)));
    }

    /// <summary>With the argument as an input, and written out.</summary>
    private static void AssertJumps(string formula, string argument, Func<double, Complex> exact, double[] places)
    {
        Dictionary<string, ComplexTrain> inputs = new() { ["z"] = TrainBuilder.BuildComplex(argument, Line).Train };
        ComplexTrain[] trains =
        [
            TrainBuilder.ComposeComplex(formula, inputs).Train,
            TrainBuilder.BuildComplex(formula.Replace("z", $"({argument})"), Line).Train,
        ];
        foreach (ComplexTrain train in trains)
        {
            Assert.Null(train.Warning);
            foreach (double x in places.SelectMany(Beside))
            {
                Assert.InRange((train.Evaluate(x) - OnCut[formula](exact(x))).Magnitude, 0, 1e-9);
            }
        }
    }
}
