using MathNet.Numerics;

namespace Qtt.Tests.Polynomials;

public class SeriesTests
{
    [Theory]
    [InlineData("chebyshev", -0.792)]
    [InlineData("legendre", -0.3825)]
    [InlineData("gegenbauer:1", -0.984)]
    [InlineData("jacobi:1,2", -0.5815)]
    [InlineData("hermite", -3.384)]
    [InlineData("laguerre", 0.2305)]
    [InlineData("power", 0.027)]
    public void TheThirdPolynomialHasItsTextbookValue(string basis, double expected) => Assert.Equal(expected, new Series(Basis.Parse(basis), [0, 0, 0, 1]).Evaluate(0.3), 1e-14);

    [Theory]
    [InlineData(CoefficientRule.Lobatto)]
    [InlineData(CoefficientRule.Gauss)]
    [InlineData(CoefficientRule.Projection)]
    public void TheExponentialsCoefficientsAreBesselFunctions(CoefficientRule rule)
    {
        Series series = Series.Fit(Math.Exp, -1, 1, new BuildOptions { Coefficients = rule, Tolerance = 1e-14 });
        Assert.InRange(series.Degree, 12, 15);
        Assert.All(series.Coefficients, (coefficient, k) => Assert.Equal((k == 0 ? 1 : 2) * SpecialFunctions.BesselI(k, 1), coefficient, 1e-14));
    }

    [Fact]
    public void ProjectionsHaveTheirClosedForms()
    {
        BuildOptions options = new() { Coefficients = CoefficientRule.Projection, Degree = 5 };
        Assert.All(Series.Fit(Math.Exp, -1, 1, options with { Basis = Basis.Hermite }).Coefficients, (c, k) => Assert.Equal(Math.Exp(0.25) / Math.Pow(2, k) / SpecialFunctions.Factorial(k), c, 1e-13));
        Assert.All(Series.Fit(x => Math.Exp(-x), 0, 1, options with { Basis = Basis.Laguerre }).Coefficients, (c, k) => Assert.Equal(Math.Pow(0.5, k + 1), c, 1e-12));
        Assert.Equal([Math.Sinh(1), 3 / Math.E], Series.Fit(Math.Exp, -1, 1, options with { Basis = Basis.Legendre, Degree = 1 }).Coefficients, (a, b) => Math.Abs(a - b) < 1e-14);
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
    public void APlateauOfRoundOffEndsASeries() => Assert.InRange(Series.Fit(x => Math.Sin(500 * x), -1, 1, new BuildOptions { Tolerance = 0 }).Degree, 540, 620);

    [Fact]
    public void AnUnresolvedFunctionOrABadBasisIsRefused()
    {
        Assert.Contains("give a degree", Assert.Throws<QttInputException>(() => Series.Fit(Math.Abs, -1, 1)).Message);
        Assert.All(["bessel", "jacobi:1", "jacobi:-1,0", "gegenbauer:0", "gegenbauer:x"], text => Assert.Throws<QttInputException>(() => Basis.Parse(text)));
        Assert.Throws<QttInputException>(() => new Series(Basis.FromRecurrence("flat", _ => new(0, 1, 1)), [1, 1]).Evaluate(0));
    }
}
