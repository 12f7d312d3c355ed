using System.Numerics;
using MathNet.Numerics.Distributions;

namespace Qtt.Tests.Expectations;

public class ExpectationTests
{
    private static readonly TensorTrain Bell = TrainBuilder.Build("exp(-x^2/2)", Grid.Uniform(-20, 20, 14)).Train;

    [Theory]
    [InlineData("x", 0)]
    [InlineData("3", 3)]
    [InlineData("x^4-2*x", 3)]
    [InlineData("exp(3*x)", 90.01713130052181)]
    [InlineData("abs(x)", 0.7978845608028654)]
    [InlineData("step(x-1.1)", 0.13566606094638267)]
    [InlineData("log(abs(x))", -0.6351814227307391)]
    [InlineData("exp(-1e10*x^2)", 7.071067811688699e-06)]
    [InlineData("step(x-9)", 1.1285884059538324e-19)]
    public void KinksPeaksAndTailsOfOneVariableAreRight(string formula, double exact) =>
        AssertRight(exact, Bell.EstimateExpectation(formula), 1e-9 * (exact == 0 ? 1 : Math.Abs(exact)));

    [Theory]
    [InlineData("exp(3*x)", "tail")]
    [InlineData("step(x-9)", "tail")]
    [InlineData("step(x-9)/sqrt(abs(x-12.001))", "tail")]
    [InlineData("1/x^2", "pole")]
    public void WhatNoFormulaCanRescueIsWarnedOf(string formula, string cause)
    {
        TensorTrain data = Bell.Any.With(Bell.Any.KnownError with { Formula = null }).Parts;
        Assert.Contains(cause, data.EstimateExpectation(formula).Warning);
    }

    [Fact]
    public void ThePlainRuleIsTheDenseSum()
    {
        Grid grid = Layouts.Shuffled([new Axis(0, 1, 4), new Axis(-1, 1, 3, 3)], 3);
        TensorTrain density = TrainBuilder.Build("2+sin(x1*x2)", grid).Train;
        double[] weights = Dense.Values(grid, x => 2 + Math.Sin(x[0] * x[1]));
        double exact = weights.Zip(Dense.Values(grid, x => Math.Abs(x[0] - 0.4) * x[1]), (a, b) => a * b).Sum();
        Estimate<WideNumber> found = density.EstimateExpectation("abs(x1-0.4)*x2", rule: Quadrature.Sum);
        Assert.Equal(exact / weights.Sum(), found.Value.ToDouble(), 1e-11);
        Assert.Contains("grid", found.Warning);
    }

    [Fact]
    public void AWaveThatTheGridTakesForAConstantIsWarnedOf()
    {
        TensorTrain flat = TensorTrain.Constant(1, Grid.Uniform(0, 1, 6, 2));
        Assert.Contains("grid", flat.EstimateExpectation("cos(128*pi*(x1+x2))").Warning);
    }

    [Fact(Explicit = true)]
    public void SoIsASpikeOnOneGridPoint()
    {
        TensorTrain density = TrainBuilder.Build("exp(-sum(x^2)/2)", Grid.Uniform(-8, 8, 9, 3)).Train;
        Estimate<WideNumber> found = density.EstimateExpectation("1/sqrt(sum(x^2)+1e-9)");
        Assert.Equal(Math.Sqrt(2 / Math.PI), found.Value.ToDouble(), found.Error.ToDouble());
        Assert.Contains("grid", found.Warning);
    }

    [Fact]
    public void ParametersAreTakenAndBadInputIsRefused()
    {
        BuildOptions strike = new() { Parameters = new Dictionary<string, double> { ["k"] = 0.3 } };
        AssertRight(Call(1, 0.3), Bell.EstimateExpectation("max(x-k,0)", strike), 1e-9);
        Expect.BadInput("not finite", () => Bell.EstimateExpectation("sqrt(x)"));
        Expect.BadInput("complex", () => Bell.EstimateExpectation("exp(i*x)"));
        Expect.BadInput("integral is zero", () => (Bell * 0).EstimateExpectation("x"));
        Expect.Throws<FormulaException>("unknown name", () => Bell.EstimateExpectation("k*x"));
    }

    [Fact]
    public void AParameterMeansNothingInTheFormulaOfTheDensity()
    {
        TensorTrain bell = TrainBuilder.Build("abs(exp(i*x-x^2/2))", Bell.Grid).Train;
        BuildOptions rate = new() { Parameters = new Dictionary<string, double> { ["i"] = 3 } };
        AssertRight(Math.Exp(4.5), bell.EstimateExpectation("exp(i*x)", rate), 1e-7);
    }

    [Theory(Explicit = true)]
    [InlineData("step(sum(exp(4*x))-2)", 0.6921425)]
    [InlineData("x1^2*step(0.01-sum(x^2))", 1.245841e-5)]
    [InlineData("x1^2*step(sum(x^2)-0.01)", 1 - 1.245841e-5)]
    [InlineData("step(sum(-exp(4*x))+2)", 1 - 0.6921425)]
    [InlineData("step(x1+1/(x2^2+1e-9)-2)", 0.5597057)]
    public void ALongTailOnWhichThePayoffIsConstantCostsNothing(string formula, double exact)
    {
        TensorTrain normal = TrainBuilder.Build("exp(-sum(x^2)/2)", Grid.Uniform(-7, 7, 10, 2)).Train;
        Estimate<WideNumber> found = normal.EstimateExpectation(formula);
        Assert.Equal(1, found.Value.ToDouble() / exact, 1e-6);
        Assert.Null(found.Warning);
    }

    [Theory(Explicit = true)]
    [InlineData("exp(-sum(x^2)/2)", "step(exp(5*x1)-2*exp(5*x2))", 0.46096)]
    [InlineData("1", "sign(max(x1,0)+max(x2,0))", 0.75)]
    [InlineData("1", "step(max(x1,0)-max(x2,0)-1e-6)", 0.375)]
    public void ALumpOfMassBesideAJumpIsInTheError(string density, string formula, double exact)
    {
        TensorTrain train = TrainBuilder.Build(density, Grid.Uniform(-6, 6, 10, 2)).Train;
        Estimate<WideNumber> found = train.EstimateExpectation(formula);
        Assert.Equal(exact, found.Value.ToDouble(), found.Error.ToDouble());
        Assert.Contains("samples", found.Warning);
    }

    [Fact]
    public void ADensityAndAMomentMayBeBeyondADouble()
    {
        TensorTrain factor = TrainBuilder.Build("exp(-2000-8*x^2)", Grid.Uniform(-2, 2, 7)).Train;
        TensorTrain density = TensorTrain.OuterProduct(Enumerable.Repeat(factor, 3));
        Estimate<WideNumber> found = density.EstimateExpectation("exp(1000+sum(x))");
        Assert.Equal(1000 + (3.0 / 32), found.Value.Log, 1e-9);
        Assert.Null(found.Warning);
    }

    [Theory(Explicit = true)]
    [InlineData(1)]
    [InlineData(6)]
    public void ComplexPayoffsOnRandomLayoutsMatchQuadrature(int seed) => CompareWithQuadrature(seed);

    [Fact(Explicit = true)]
    public void SoTheyDoOnManyMore()
    {
        for (int seed = 7; seed < 13; seed++)
        {
            CompareWithQuadrature(seed);
        }
    }

    [Fact]
    public void AStepAlongASumOfNormalsIsRight()
    {
        TensorTrain density = Equicorrelated(3, 1, sigmas: 8);
        AssertRight(Normal.CDF(0, Math.Sqrt(5.4), -2), density.EstimateExpectation("step(sum(x)-2)"), 1e-8);
    }

    [Fact(Explicit = true)]
    public void ABasketAndItsKinAreRight()
    {
        TensorTrain density = Equicorrelated(5, 0.04, sigmas: 8);
        double sum = Math.Sqrt(0.52);

        // The first is by quadrature over the common factor, given which the assets are independent.
        (string Formula, double Exact)[] cases =
        [
            ("max(sum(exp(x))/5-1,0)", 0.0687875472985564),
            ("max(x1,x2)", Call(Math.Sqrt(0.048), 0)),
            ("x1*step(sum(x))", 0.2 * Call(sum, 0)),
            ("step(sum(x)+0.2)*step(0.5-sum(x))", Normal.CDF(0, sum, 0.5) - Normal.CDF(0, sum, -0.2)),
            ("abs(x1-x5)+max(sum(x)-1,0)+sum(x)^2", (2 * Call(Math.Sqrt(0.048), 0)) + Call(sum, 1) + 0.52),
            ("step(x1)*step(x2)", 0.25 + (Math.Asin(0.4) / Math.Tau)),
        ];
        foreach ((string formula, double exact) in cases)
        {
            AssertRight(exact, density.EstimateExpectation(formula), 1e-7);
        }
    }

    [Fact(Explicit = true)]
    public void DensitiesWithEdgesOrRipplesAreRightToo()
    {
        TensorTrain square = TensorTrain.Constant(1, Grid.Uniform(0, 1, 10, 2));
        AssertRight(0.755, square.EstimateExpectation("step(x1+x2-0.7)"), 1e-8);
        AssertRight(Math.PI / 4, square.EstimateExpectation("step(1-sum(x^2))"), 1e-5);

        TensorTrain waits = TrainBuilder.Build("exp(-sum(x))", Grid.Uniform(0, 40, 14, 3)).Train;
        AssertRight(13 * Math.Exp(-4), waits.EstimateExpectation("step(sum(x)-4)"), 1e-8);

        // The series dies away long before the ripple's frequency.
        TensorTrain rippled = TrainBuilder
            .Build("exp(-sum(x^2)/2)*prod(1+cos(40*x))", Grid.Uniform(-8, 8, 14, 2))
            .Train;
        double Wave(double frequency) =>
            Math.Exp(-Math.Pow(frequency - 40, 2)) * Math.Sin(0.01 * frequency) / frequency;
        double ofRipple = Quadratures.Of(frequency => Wave(frequency), 34, 46, 40).Real / (4 * Math.PI);
        AssertRight(
            Normal.CDF(0, Math.Sqrt(2), -0.01) - ofRipple,
            rippled.EstimateExpectation("step(x1+x2-0.01)"),
            1e-8
        );
    }

    [Fact(Explicit = true)]
    public void APayoffOfNoKnownFormIsRightOrSaysSo()
    {
        Grid grid = Grid.Uniform(-6, 6, 6, 3);
        TensorTrain density = TrainBuilder.Build("exp(-sum(x^2)/2)", grid).Train;
        Estimate<WideNumber> best = density.EstimateExpectation("max(x1,x2,x3)", new() { MaxRank = 16 });
        Assert.Equal(1.5 / Math.Sqrt(Math.PI), best.Value.ToDouble(), best.Error.ToDouble());
        Assert.NotNull(best.Warning);
    }

    /// <summary>The density has no edge that vanishes, and a phase if the seed is odd.</summary>
    private static void CompareWithQuadrature(int seed)
    {
        Random random = new(seed);
        double kink = random.NextDouble() - 0.5;
        double phase = seed % 2;
        Grid grid = Layouts.Shuffled([new Axis(-1, 1, 6), new Axis(-1, 1, 4, 3)], seed);
        BuildOptions options = new()
        {
            Parameters = new Dictionary<string, double> { ["k"] = kink, ["p"] = phase },
            Tolerance = 1e-8,
        };
        ComplexTrain density = TrainBuilder.BuildComplex("exp(x1+i*p*x2)*(2+x1*x2)", grid, options).Train;
        Complex Integral(Func<double, double, Complex> payoff)
        {
            Complex Product(double x, double y) => payoff(x, y) * Complex.Exp(new(x, phase * y)) * (2 + (x * y));
            Complex Inner(double x) => Quadratures.Of(y => Product(x, y), -1, 1, kink, kink - x);
            return Quadratures.Of(Inner, -1, 1, kink, kink - 1, kink + 1, 0);
        }

        (string Formula, Func<double, double, Complex> Payoff)[] cases =
        [
            ("abs(x1-k)*step(x2-k)+i*x2", (x, y) => new(y > kink ? Math.Abs(x - kink) : 0, y)),
            ("max(x1+x2-k,0)", (x, y) => Math.Max(x + y - kink, 0)),
            ("exp(i*x1*x2)", (x, y) => Complex.Exp(new(0, x * y))),
        ];
        foreach ((string formula, Func<double, double, Complex> payoff) in cases)
        {
            Estimate<Complex> found = density.EstimateExpectation(formula, options);
            Complex exact = Integral(payoff) / Integral((_, _) => 1);
            Assert.InRange((found.Value - exact).Magnitude, 0, 2 * found.Error.ToDouble());
            Assert.InRange(found.Error.ToDouble(), 0, 1e-5);
            Assert.Null(found.Warning);
        }
    }

    private static TensorTrain Equicorrelated(int count, double variance, double sigmas)
    {
        double[,] covariance = new double[count, count];
        for (int entry = 0; entry < covariance.Length; entry++)
        {
            covariance[entry / count, entry % count] = entry / count == entry % count ? variance : 0.4 * variance;
        }

        Gaussian normal = Gaussian.FromCovariance(covariance);
        return normal.Build(normal.Box(9, sigmas), new() { Tolerance = 1e-9 }).Train;
    }

    /// <summary>The mean of max(x − strike, 0) for a centred normal variable.</summary>
    private static double Call(double deviation, double strike) =>
        (deviation * Normal.PDF(0, 1, strike / deviation)) - (strike * Normal.CDF(0, deviation, -strike));

    /// <summary>It is within its own estimate, which is within a limit, and there is no warning.</summary>
    private static void AssertRight(double exact, Estimate<WideNumber> found, double limit)
    {
        Assert.Equal(exact, found.Value.ToDouble(), 2 * found.Error.ToDouble());
        Assert.InRange(found.Error.ToDouble(), 0, limit);
        Assert.Null(found.Warning);
    }
}
