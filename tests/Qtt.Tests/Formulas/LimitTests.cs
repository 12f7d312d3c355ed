using Qtt.Formulas;

namespace Qtt.Tests.Formulas;

public class LimitTests
{
    private const double EulerGamma = 0.5772156649015329;

    [Theory]
    [InlineData("sin(x)/x", 0, 1)]
    [InlineData("x*log(x)", 0, 0)]
    [InlineData("(1-cos(x))/x^2", 0, 0.5)]
    [InlineData("x/(exp(x)-1)", 0, 1)]
    [InlineData("x^3/(exp(x)-1)", 0, 0)]
    [InlineData("(x^2-1)/(x-1)", 1, 2)]
    [InlineData("x^x", 0, 1)]
    [InlineData("x^0.01*log(x)", 0, 0)]
    [InlineData("x*log(x)^2", 0, 0)]
    [InlineData("exp(-1/x^2)/x^3", 0, 0)]
    [InlineData("x*sin(1/x)", 0, 0)]
    [InlineData("1/x-1/sin(x)", 0, 0)]
    [InlineData("besselj1(x)/x", 0, 0.5)]
    [InlineData("(1+x)^(1/x)", 0, Math.E)]
    [InlineData("(sin(tan(x))-tan(sin(x)))/(asin(atan(x))-atan(asin(x)))", 0, 1)]
    [InlineData("gamma(x)-1/x", 0, -EulerGamma)]
    [InlineData("(x+2)*gamma(x)", -2, 0.5)]
    [InlineData("lgamma(x)/(x-1)", 1, -EulerGamma)]
    [InlineData("acos(x)^2/(1-x)", 1, 2)]
    [InlineData("log1p(x)/expm1(x)", 0, 1)]
    [InlineData("x*floor(1/x)", 0, 1)]
    [InlineData("sign(x*log(x))", 0, -1)]
    [InlineData("max(x,0)*log(max(x,0))", -0.5, 0)]
    [InlineData("sin(x-0.5)/(x-0.5)*log(1+exp(2000*x))/1000", 0.5, 1)]
    public void AnIndeterminateFormIsItsLimit(string formula, double x, double expected) =>
        Assert.Equal(expected, ValueOf(formula, [x]), 4e-15);

    [Theory]
    [InlineData("sin(pi*x)/(x-1)", 1, -Math.PI)]
    [InlineData("sin(11*pi*x)/sin(pi*x)", -1, 11)]
    [InlineData("(x-1)*tan(pi*x/2)", 1, -2 / Math.PI)]
    [InlineData("(x^2-0.09)/(x-0.3)", 0.1 + 0.2, 0.6)]
    [InlineData("x^2/(1-cos(x))", 1e-9, 2)]
    [InlineData("x/(exp(x)-1)", 1e-17, 1)]
    public void RoundOffDoesNotHideOrMakeAZero(string formula, double x, double expected) =>
        Assert.Equal(expected, ValueOf(formula, [x]), 1e-14);

    [Theory]
    [InlineData("1/x")]
    [InlineData("log(x)")]
    [InlineData("sqrt(x-1)")]
    [InlineData("sin(x)/x^2")]
    [InlineData("abs(x)/x")]
    [InlineData("sin(1/x)")]
    [InlineData("1/x^0.01")]
    [InlineData("log(abs(log(x)))")]
    [InlineData("exp(-1/x)/x")]
    [InlineData("(x+1e-20)/x")]
    [InlineData("(x-x)/(x-x)")]
    [InlineData("exp(-1e4*(x-0.5)^2)/x")]
    [InlineData("(sin(x)/x)*tanh(1/x)")]
    [InlineData("1/(x^2/x+expm1(1/x))")]
    [InlineData("gamma(x)")]
    public void WithoutALimitThereIsNoValue(string formula) => Assert.False(double.IsFinite(ValueOf(formula, [0])));

    [Theory]
    [InlineData("x1*x2/(x1^2+x2^2)")]
    [InlineData("x1^2*x2/(x1^4+x2^2)")]
    [InlineData("x1^5*x2/(x1^10+x2^2)")]
    [InlineData("(x1-x2)*x1^2/((x1-x2)^2+x1^4)")]
    [InlineData("x1/x2")]
    public void PathsThatDisagreeGiveNoValue(string formula) => Assert.False(double.IsFinite(ValueOf(formula, [0, 0])));

    [Theory]
    [InlineData("sum(x*log(x))", 40, 0, 0)]
    [InlineData("prod(sin(x)/x)", 40, 0, 1)]
    [InlineData("sin(sqrt(sum(x^2)))/sqrt(sum(x^2))", 30, 0, 1)]
    [InlineData("sin(x1-x2)/(x1-x2)", 2, 0.3, 1)]
    [InlineData("(x1-x2)/(log(x1)-log(x2))", 2, 0.3, 0.3)]
    [InlineData("x1^2*x2/(x1^2+x2^2)", 2, 0, 0)]
    [InlineData("sin(x1)/x1*step(x2)", 2, 0, 0.5)]
    public void LimitsAreTakenInManyVariables(string formula, int dimensions, double x, double expected) =>
        Assert.Equal(expected, ValueOf(formula, [.. Enumerable.Repeat(x, dimensions)]), 1e-15);

    [Theory]
    [InlineData("abs(x)/x", 1)]
    [InlineData("exp(-1/x)/x", 0)]
    [InlineData("x*log(1+exp(1/x))", 1)]
    [InlineData("1/(x^5*(exp(1/x)-1))", 0)]
    public void AtTheEdgeOfTheGridOneSideIsEnough(string formula, double expected)
    {
        BuildOptions options = new() { Method = BuildMethod.Svd };
        Assert.Equal(expected, TrainBuilder.Build(formula, Grid.Uniform(0, 1, 6), options).Train.Evaluate(0), 1e-11);
    }

    [Theory]
    [InlineData("abs(x1)/x1")]
    [InlineData("exp(2000*x1)/(1+exp(2000*x1))*log(abs(x2-0.375))")]
    [InlineData("sin(x1-x2)/(x1-x2)/(x1-0.25)")]
    [InlineData("log(1+exp(2000*x1))/(x1+0.0078125)")]
    public void APoleIsFoundAmongLimitsAndOverflows(string formula) =>
        Expect.BadInput("not finite at x = (", () => TrainBuilder.Build(formula, Grid.Uniform(-1, 1, 30, 2)));

    [Fact]
    public void AnInputHasLimitsAndADelegateHasNone()
    {
        Graph graph = new(1);
        Names names = new(graph, new Dictionary<string, double>(), ["g"]);
        Assert.Equal(1, new Tape(Parser.Parse("g*log(g)+sin(g)/g", graph, names).Real).Evaluate([0]));

        Node opaque = new Evaluator().Apply(Batched.Of(x => Math.Sin(x) / x), graph, [graph.Variable(0)]).Real;
        Assert.Equal(double.NaN, new Tape(opaque).Evaluate([0]));
    }

    private static double ValueOf(string formula, double[] point)
    {
        Tape tape = new(Formula.Parse(formula, point.Length));
        return tape.Evaluate([.. tape.Leaves.Select(leaf => point[leaf.Index])]);
    }
}
