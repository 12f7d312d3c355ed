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
    public void TheThirdPolynomialHasItsTextbookValue(string basis, double expected) =>
        Assert.Equal(expected, new Series(Basis.Parse(basis), [0, 0, 0, 1]).Evaluate(0.3), 1e-14);

    [Fact]
    public void ABadBasisIsRefused()
    {
        string[] names = ["bessel", "jacobi:1", "jacobi:-1,0", "gegenbauer:0", "gegenbauer:x"];
        Assert.All(names, name => Assert.Throws<QttInputException>(() => Basis.Parse(name)));

        static Basis Flat() => Basis.FromRecurrence("flat", _ => new Recurrence(0, 1, 1));
        Assert.Throws<QttInputException>(() => new Series(Flat(), [1, 1]).Evaluate(0));
    }
}
