using MathNet.Numerics;
using Qtt.Equations;
using static System.Math;
using static Qtt.Tests.Equations.Solving;
using Complex = System.Numerics.Complex;

namespace Qtt.Tests.Equations;

public class MotionTests
{
    private static readonly Grid Chain = Grid.Uniform(0, 1 << 30, 30);

    [Fact]
    public void TimesComeInTheirOwnOrderAndADecayKeepsItsDigits()
    {
        static double Cooled(double x, double time) =>
            time == 0
                ? x * (1 - x)
                : Enumerable
                    .Range(0, 200)
                    .Select(k => ((2 * k) + 1) * PI)
                    .Sum(k => 8 / Pow(k, 3) * Sin(k * x) * Exp(-time * k * k));

        double[] times = [3, 1e-3, 0, 0.1, 3];
        IReadOnlyList<OperatorResult<ComplexTrain>> flow = Op("laplace(u)", Unit)
            .Evolve(TrainBuilder.Build("x*(1-x)", Unit).Train, times);
        Assert.All(flow.Zip(times), pair => AssertRight(pair.First, x => Cooled(x[0], pair.Second)));
    }

    [Fact]
    public void AFaintFastWaveIsNotDampedAway()
    {
        static Complex Mode(int k, double x, double time) =>
            Sin(k * PI * x) * Complex.FromPolarCoordinates(1, -time * Pow(k * PI, 2));

        IReadOnlyList<OperatorResult<ComplexTrain>> both = Op("i*laplace(u)", Unit)
            .Evolve("sin(pi*x)+1e-5*sin(40*pi*x)", [0.1, -0.2]);
        AssertRight(both[0], x => Mode(1, x[0], 0.1) + (1e-5 * Mode(40, x[0], 0.1)));
        AssertRight(both[1], x => Mode(1, x[0], -0.2) + (1e-5 * Mode(40, x[0], -0.2)));
    }

    [Fact]
    public void ADensityRelaxesInAWell()
    {
        double variance = 1 - (0.75 * Exp(-2));
        OperatorResult<ComplexTrain> relaxed = Op("laplace(u)+diff(x*u)", Grid.Uniform(-10, 10, 30))
            .Evolve("2*exp(-2*(x-2)^2)", [1], To(1e-7))[0];
        AssertRight(relaxed, x => Exp(-Pow(x[0] - (2 / E), 2) / 2 / variance) / Sqrt(variance));
    }

    [Fact(Explicit = true)]
    public void APacketSwingsAcrossAPlaneWithItsPhase()
    {
        ComplexOperator motion = Op("0.5*i*(laplace(u)-sum(x^2)*u)", Grid.Uniform(-9, 9, 20, 2));
        AssertRight(motion.Evolve("exp(-((x1-2)^2+x2^2)/2)", [PI], To(1e-6))[0], x =>
            -Exp(-(Pow(x[0] + 2, 2) + (x[1] * x[1])) / 2)
        );
    }

    [Fact]
    public void OneSiteMovesByLongHopsWithItsPhaseAndItsNorm()
    {
        TensorTrain site = ExactTrains.Point(Chain, 500_000);
        ComplexTrain moved = Op("-i*(shift(u,1000)+shift(u,-1000))", Chain).Evolve(site, [2])[0].Value;
        ComplexDense.AssertNear(new(0, SpecialFunctions.BesselJ(3, 4)), moved.Evaluate(503_000), 1e-9);
        ComplexTrain grown = Op("shift(u,1000)+shift(u,-1000)", Chain).Evolve(site, [1, 2])[1].Value;
        ComplexDense.AssertNear(SpecialFunctions.BesselI(3, 4), grown.Evaluate(503_000), 1e-7);
    }

    [Fact]
    public void ARealMotionStaysRealThoughItsSeriesIsNot()
    {
        Grid chain = Grid.Uniform(0, 256, 8);
        TensorTrain moved = TrainOperator
            .FromFormula("shift(u,-1)-shift(u,1)", chain)
            .Evolve(ExactTrains.Point(chain, 100), [1])[0]
            .Value;
        Assert.Equal(SpecialFunctions.BesselJ(3, 2), moved.Evaluate(103), 1e-9);
    }

    [Fact(Explicit = true)]
    public void AHopWithNoWayBackGivesPoissonsDistribution()
    {
        ComplexTrain moved = Op("shift(u,-1000)-u", Chain)
            .Evolve(ExactTrains.Point(Chain, 500_000), [3], To(1e-7))[0]
            .Value;
        Assert.All(Enumerable.Range(0, 12), hops =>
            ComplexDense.AssertNear(
                Exp(-3) * Pow(3, hops) / SpecialFunctions.Factorial(hops),
                moved.Evaluate(500_000 + (1000 * hops)),
                1e-7
            )
        );
    }

    [Theory]
    [InlineData("laplace(u)", -0.1, "unstable")]
    [InlineData("-laplace(u)", 1, "unstable")]
    [InlineData("laplace(u)", double.NaN, "finite")]
    public void AnUnstableProblemIsRefused(string formula, double time, string cause) =>
        Expect.BadInput(cause, () => Op(formula, Unit).Evolve("x*(1-x)", [time]));

    [Fact]
    public void TheRationalRulesAreRightToRoundOffAndPartFarAway()
    {
        static Complex At(PadeFactor[] rule, Complex z) =>
            rule.Aggregate(Complex.One, (all, factor) => all * (factor.Kept + (factor.Solved / (z - factor.Pole))));

        Assert.All([new Complex(-1, 0.5), Complex.ImaginaryOne], z =>
        {
            ComplexDense.AssertNear(Complex.Exp(z), At(Pade.Damping, z), 1e-14);
            ComplexDense.AssertNear(Complex.Exp(z), At(Pade.Neutral, z), 1e-14);
        });
        Assert.InRange(At(Pade.Damping, new(0, 1e9)).Magnitude, 0, 1e-7);
        Assert.Equal(1, At(Pade.Neutral, new(0, 1e9)).Magnitude, 1e-12);
    }
}
