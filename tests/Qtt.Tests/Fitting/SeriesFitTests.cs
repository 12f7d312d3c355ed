using MathNet.Numerics;

namespace Qtt.Tests.Fitting;

public class SeriesFitTests
{
    [Theory]
    [InlineData(CoefficientRule.Lobatto)]
    [InlineData(CoefficientRule.Gauss)]
    [InlineData(CoefficientRule.Projection)]
    public void TheExponentialsCoefficientsAreBesselFunctions(CoefficientRule rule)
    {
        Series series = Series.Fit(Math.Exp, -1, 1, new BuildOptions { Coefficients = rule, Tolerance = 1e-14 });
        Assert.InRange(series.Degree, 12, 15);
        AssertCoefficients(k => (k == 0 ? 1 : 2) * SpecialFunctions.BesselI(k, 1), series, 1e-14);
    }

    [Fact]
    public void ProjectionsHaveTheirClosedForms()
    {
        BuildOptions options = new() { Coefficients = CoefficientRule.Projection, Degree = 5 };
        Series hermite = Series.Fit(Math.Exp, -1, 1, options with { Basis = Basis.Hermite });
        AssertCoefficients(k => Math.Exp(0.25) / Math.Pow(2, k) / SpecialFunctions.Factorial(k), hermite, 1e-13);

        Series laguerre = Series.Fit(x => Math.Exp(-x), 0, 1, options with { Basis = Basis.Laguerre });
        AssertCoefficients(k => Math.Pow(0.5, k + 1), laguerre, 1e-12);

        Series legendre = Series.Fit(Math.Exp, -1, 1, options with { Basis = Basis.Legendre, Degree = 1 });
        Expect.Near([Math.Sinh(1), 3 / Math.E], legendre.Coefficients, 1e-14);
    }

    [Theory]
    [InlineData(32)]
    [InlineData(64)]
    [InlineData(100)]
    public void NeitherAGapNorAliasingEndsASeriesEarly(int degree)
    {
        // At 17 Lobatto nodes, T(32) and T(64) are the constant 1.
        Series series = Series.Fit(x => 1 + Math.Cos(degree * Math.Acos(x)), -1, 1);
        Assert.Equal(degree, series.Degree);
        Assert.Equal(1, series.Coefficients[degree], 1e-12);
    }

    [Fact]
    public void APlateauOfRoundOffEndsASeries()
    {
        Series series = Series.Fit(x => Math.Sin(500 * x), -1, 1, new BuildOptions { Tolerance = 0 });
        Assert.InRange(series.Degree, 540, 620);
    }

    [Fact]
    public void AnUnresolvedFunctionIsRefused() => Expect.BadInput("give a degree", () => Series.Fit(Math.Abs, -1, 1));

    private static void AssertCoefficients(Func<int, double> expected, Series series, double tolerance) =>
        Assert.All(series.Coefficients, (coefficient, k) => Assert.Equal(expected(k), coefficient, tolerance));
}
