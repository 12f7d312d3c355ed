using Qtt.Formulas;

namespace Qtt.Tests.Formulas;

public class FormulaTextTests
{
    [Theory]
    [InlineData("x1-x2^2", "(-3)-x^2")]
    [InlineData("exp(-sum(x^2))*x2", "exp(-sum((-3)^2+x^2))*x")]
    [InlineData("prod(1+x/max(x))", "prod((1+(-3)/max((-3),x))*(1+x/max((-3),x)))")]
    [InlineData("sum(max(x,0))", "sum(max((-3),0)+max(x,0))")]
    public void AVariableIsReplacedInsideVectorsToo(string formula, string expected) =>
        Assert.Equal(expected, FormulaText.WithVariables(formula, ["-3", "x"]));

    [Fact]
    public void AClosedFormulaNeedsEveryNameThatItUses()
    {
        Dictionary<string, double> parameters = new() { ["a"] = -2, ["gamma"] = 1e-5 };
        Dictionary<string, string> inputs = new() { ["g"] = "1+x", ["h"] = null };
        Assert.Equal("(-2)^2/(1+x)+(1E-05)", FormulaText.Closed("a ** 2 / g + gamma", parameters, inputs));
        Assert.Null(FormulaText.Closed("g*h", parameters, inputs));
        Assert.Null(FormulaText.Closed("g", parameters));
    }

    [Fact]
    public void AFormulaThatKeepsDoublingIsDropped() =>
        Assert.Null(Enumerable.Range(0, 20).Aggregate("1+x", (formula, _) => FormulaText.Product(formula, formula)));
}
