using System.Numerics;
using static System.Math;
using static Qtt.BoundaryCondition;
using static Qtt.Tests.Equations.Solving;

namespace Qtt.Tests.Equations;

public class LinearSystemTests
{
    private static readonly Grid Square = Grid.Uniform(0, 1, 20, 2);

    public static TheoryData<string> Fast => TestDevices.Fast;

    [Theory]
    [InlineData(1)]
    [InlineData(14)]
    [InlineData(200)]
    public void TheGridDoesNotLimitTheAccuracy(int digits)
    {
        ComplexOperator layered = Op("-diff((1+step(x-0.3))*diff(u))", Grid.Uniform(0, 1, digits));
        AssertRight(
            layered.Solve("0", "1+x", To(1e-11)),
            x => 1 + (Min(x[0], 0.15 + (x[0] / 2)) / 0.65),
            0.3,
            0.3 + 1e-12
        );
    }

    [Fact]
    public void EachKindOfBoundaryHolds()
    {
        AssertRight(Op("u-laplace(u)", Unit, Neumann).Solve("x"), x => x[0] - (Sinh(x[0] - 0.5) / Cosh(0.5)), 0, 1);
        AssertRight(Op("u+diff(u)", Unit, Periodic).Solve("exp(6*pi*i*x)"), x =>
            Complex.FromPolarCoordinates(1, 6 * PI * x[0]) / new Complex(1, 6 * PI)
        );
        AssertRight(Op("u+laplace(laplace(u))", Unit, Periodic).Solve("cos(2*pi*x)"), x =>
            Cos(Tau * x[0]) / (1 + Pow(Tau, 4))
        );
        AssertRight(Op("laplace(u)", Square, Zero, Periodic).Solve("0", "exp(2*pi*x1)*cos(2*pi*x2)"), x =>
            Exp(Tau * x[0]) * Cos(Tau * x[1])
        );
    }

    [Fact]
    public void AJumpOutsideTheDerivativesLeavesTheSlopeContinuous() =>
        AssertRight(Op("-(1+3*step(x-0.3))*laplace(u)", Unit).Solve("(1+3*step(x-0.3))*pi^2*sin(pi*x)"), x =>
            Sin(PI * x[0])
        );

    [Fact]
    public void APoleAtAnEndIsReadBetweenThePoints() =>
        AssertRight(Op("-laplace(u)", Unit).Solve("1/sqrt(x)"), x => 4.0 / 3 * (x[0] - Pow(x[0], 1.5)), 1e-8);

    [Fact]
    public void APoleAwayFromAZeroWallKeepsItsIntegral()
    {
        // The slope of x^1.5 − 0.75·x² vanishes at both ends.
        OperatorResult<ComplexTrain> result = Op("u-laplace(u)", Unit, Neumann)
            .Solve("x^1.5-0.75*x^2-0.75/sqrt(x)+1.5", null, To(1e-4));
        AssertRight(result, x => Pow(x[0], 1.5) - (0.75 * x[0] * x[0]));
    }

    [Fact]
    public void BoundaryValuesMayBeTheWholeAnswer() =>
        AssertRight(Op("laplace(u)", Square).Solve("0", "x1^2-x2^2"), x => (x[0] * x[0]) - (x[1] * x[1]));

    // On equal cells, a train of this source hid all but its pole, and the result was off by 96%.
    [Fact(Explicit = true)]
    public void ASourceWithNoIntegralHasAnHonestError() =>
        AssertHonest(Op("-laplace(u)", Unit).Solve("x^-1.5").Value, x => 4 * (Sqrt(x[0]) - x[0]));

    [Fact]
    public void BoundaryValuesNeedMeanNothingInside()
    {
        AssertRight(Op("laplace(u)", Unit).Solve("0", "x+sqrt(abs(x-0.5)-0.25)"), x => x[0] + 0.5);
        AssertRight(Op("laplace(u)", Square).Solve("0", "x1*x2+sqrt(-x1*x2*(1-x1)*(1-x2)*exp(x1*x2))"), x =>
            x[0] * x[1]
        );
    }

    [Fact]
    public void ARoughTrainInAFaintTermDoesNotLoosenTheTolerance()
    {
        TensorTrain rough = TrainBuilder.Build("cos(9*x)", Unit, To(1e-3) with { Method = BuildMethod.Clenshaw }).Train;
        Assert.InRange(Op("1e-9*v*u-laplace(u)", rough).Solve("exp(x)").Value.Error.RelativeRms, 0, 1e-9);
    }

    [Fact]
    public void ALayerOfOneHundredMillionthIsFound() =>
        AssertRight(
            Op("diff(u)-1e-8*laplace(u)", Grid.Uniform(0, 1, 40)).Solve("1"),
            x => x[0] - Exp((x[0] - 1) * 1e8),
            1 - 1e-8,
            1 - 1e-9
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ANarrowSourceIsFoundInAFormulaAndInATrain(bool asTrain)
    {
        const string Source = "exp(-((x-0.3)/1e-6)^2)";
        static double Green(double x) => Sqrt(PI) * 1e-6 * Min(0.7 * x, 0.3 * (1 - x));

        KnownFunction right = asTrain ? TrainBuilder.Build(Source, Unit).Train : Source;
        AssertRight(Op("-laplace(u)", Unit).Solve(right), x => Green(x[0]));
    }

    [Fact]
    public void WhatATrainDoesNotSayCountsInTheError()
    {
        Grid coarse = Grid.Uniform(0, 1, 6);
        AssertRight(Op("-laplace(u)", coarse).Solve(TrainBuilder.Build("sin(3*pi*x)", coarse).Train), x =>
            Sin(3 * PI * x[0]) / 9 / PI / PI
        );

        TensorTrain jump = TrainBuilder.Build("1+step(x-0.3)", Grid.Uniform(0, 1, 24)).Train;
        AssertRight(Op("-diff(v*diff(u))", jump).Solve("0", "x"), x => Min(x[0], 0.15 + (x[0] / 2)) / 0.65);

        TensorTrain loose = TrainBuilder.Build("exp(3*x)", Unit, To(1e-6) with { Method = BuildMethod.Clenshaw }).Train;
        AssertRight(Op("laplace(u)", Unit).Solve(loose, "exp(3*x)/9", To(1e-11)), x => Exp(3 * x[0]) / 9);
    }

    [Fact]
    public void AMillionLayersTakeDigitsForTheirCells()
    {
        double rate = Tau * (1 << 20);
        OperatorResult<ComplexTrain> result = Op("-diff(1/(2+cos(2*pi*2^20*x))*diff(u))", Grid.Uniform(0, 1, 40))
            .Solve("0", "x", To(1e-8));
        AssertRight(result, x => x[0] + (Sin(rate * x[0]) / 2 / rate));
        Assert.Contains("equal cells", result.Report.Plan, StringComparison.Ordinal);
    }

    [Theory(Explicit = true)]
    [InlineData(Neumann, "cos(pi*x)", 1)]
    [InlineData(Periodic, "cos(2*pi*x)", 2)]
    public void ManyLayersActAsTheirHarmonicMeanAtOtherEnds(BoundaryCondition boundary, string right, int halves)
    {
        ComplexOperator layered = Op("u-diff((2+sin(2*pi*2^26*x))*diff(u))", Grid.Uniform(0, 1, 40), boundary);
        AssertRight(layered.Solve(right, null, To(1e-6)), x =>
            Cos(halves * PI * x[0]) / (1 + (Sqrt(3) * Pow(halves * PI, 2)))
        );
    }

    [Theory]
    [InlineData("interleaved")]
    [InlineData("fused")]
    [InlineData("2r,1")]
    public void AnyLayoutTakesAndGivesTrains(string order)
    {
        Grid grid = new Grid([new Axis(0, 1, 8), new Axis(0, 2, 6, 3)]).Arranged(order);
        TensorTrain right = TrainBuilder.Build("sin(pi*x1)*x2*(2-x2)+2/pi^2*sin(pi*x1)", grid).Train;
        AssertRight(Op("-laplace(u)", grid).Solve(right, null, To(1e-8)), x =>
            Sin(PI * x[0]) * x[1] * (2 - x[1]) / PI / PI
        );
    }

    [Fact]
    public void AVariableWithoutDerivativesKeepsItsDigitsAndItsShifts()
    {
        Grid grid = new([new Axis(0, 1, 20), new Axis(0, 2, 1)]);
        ComplexOperator coupled = Op("-diff(diff(u,1),1)+3*shift(u,1,2)", grid, Zero, Periodic);
        AssertRight(coupled.Solve("sin(pi*x1)*(1-x2)"), x =>
            Sin(PI * x[0]) * (x[1] == 0 ? PI * PI : -3) / (Pow(PI, 4) - 9)
        );
    }

    // Sweeps that follow the plain residual stay in the corners, and were off by 5e-4 at the centre.
    [Fact(Explicit = true)]
    public void BoundaryValuesThatJumpAtACornerGiveTheRightCentre()
    {
        OperatorResult<ComplexTrain> lid = Op("laplace(u)", Square).Solve("0", "2*step(x2-1)", To(1e-4));
        Assert.True(lid.Converged);
        Assert.Equal(0.25, lid.Value.Evaluate(0.5, 0.5).Real, lid.Value.Error.Rms * 3);
    }

    [Fact(Explicit = true)]
    public void ADriftMakesLayersAlongTwoWalls()
    {
        static double Side(double x) => x - Exp((x - 1) * 1000);

        ComplexOperator flow = Op("diff(u,1)+diff(u,2)-1e-3*laplace(u)", Square);
        AssertRight(flow.Solve("sum(x-exp(1000*(x-1)))", null, To(1e-7)), x => Side(x[0]) * Side(x[1]));
    }

    [Fact]
    public void TheIdentityAndItsMultiplesGiveTheRightSideBack()
    {
        ComplexTrain wave = TrainBuilder.BuildComplex("exp(i*x)", Unit).Train;
        AssertRight(Op("u", Unit).Solve(wave), x => Complex.FromPolarCoordinates(1, x[0]));
        AssertRight(Op("i*u", Unit).Solve(wave), x => Complex.FromPolarCoordinates(1, x[0] - (PI / 2)));
        AssertRight(Op("-laplace(u)", Unit).Solve("0"), _ => 0);
    }

    [Theory]
    [InlineData(1e-2, true)]
    [InlineData(1e-9, false)]
    public void DifferencesOnAFineGridStateWhatRoundOffCosts(double tolerance, bool converges)
    {
        const int Points = 1 << 20;
        ComplexOperator differences = Op("2*u-shift(u,1)-shift(u,-1)", Grid.Uniform(0, Points, 20));
        OperatorResult<ComplexTrain> result = differences.Solve("1", null, To(tolerance));
        AssertHonest(result.Value, x => (x[0] + 1) * (Points - x[0]) / 2);
        Assert.Equal(converges, result.Converged);
        Assert.True(
            converges || result.Report.Advice.Contains("write it with diff or laplace", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("-laplace(u)", Periodic, "1+sin(2*pi*x)", "singular")]
    [InlineData("-laplace(u)", Periodic, "sin(2*pi*x)", "singular")]
    [InlineData("-laplace(u)", Neumann, "0", "singular")]
    [InlineData("-laplace(u)-49*pi^2*u", Zero, "1", "resonant")]
    [InlineData("-laplace(u)-pi^2*u", Zero, "sin(2*pi*x)", "resonant")]
    [InlineData("2*u-shift(u,1)-shift(u,-1)", Periodic, "x", "singular")]
    [InlineData("x*u", Zero, "1", "singular")]
    [InlineData("laplace(u)-laplace(u)", Zero, "1", "singular")]
    [InlineData("0*u", Zero, "1", "singular")]
    [InlineData("shift(u,1)", Zero, "1", "singular")]
    [InlineData("-1e-9*laplace(u)", Neumann, "1", "singular")]
    [InlineData("-1e9*laplace(u)", Periodic, "1", "singular")]
    [InlineData("laplace(u)", Zero, "exp(-800-x)", "beyond the range")]
    [InlineData("u+diff(u)", Neumann, "1", "needs a second derivative")]
    [InlineData("diff(u)", Zero, "1", "cannot keep a condition at both ends")]
    [InlineData("laplace(laplace(u))", Zero, "1", "order 4")]
    [InlineData("laplace(exp(x)*u)", Neumann, "1", "second derivative of a product")]
    [InlineData("laplace(u)+shift(u,1)", Zero, "1", "both a derivative and a shift")]
    [InlineData("laplace(u)", Zero, "log(x-2)", "NaN at x")]
    public void WhatHasNoOneSolutionIsRefusedByName(
        string formula,
        BoundaryCondition boundary,
        string right,
        string cause
    ) => Expect.BadInput(cause, () => Op(formula, Grid.Uniform(0, 1, 10), boundary).Solve(right));

    [Theory(Explicit = true)]
    [MemberData(nameof(Fast))]
    public void TheSweepsRunOnEveryDevice(string device)
    {
        BuildOptions options = To(1e-4) with { Device = TestDevices.Get(device) };
        Grid square = Grid.Uniform(0, 1, 6, 2);
        OperatorResult<ComplexTrain> solved = Op("i*u-laplace(u)", square).Solve("prod(sin(pi*x))", null, options);
        AssertRight(solved, x => Sin(PI * x[0]) * Sin(PI * x[1]) / new Complex(2 * PI * PI, 1));
        Assert.Equal(options.Device.IsAccelerator, solved.Report.DeviceStats.Launches > 0);
        AssertLevels(Op("-laplace(u)", square).Eigenstates(1, options), [2 * PI * PI], 1e-7);
    }
}
