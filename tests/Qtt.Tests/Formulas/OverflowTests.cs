using Qtt.Formulas;

namespace Qtt.Tests.Formulas;

public class OverflowTests
{
    [Theory]
    [InlineData("log(1+exp(2000*x))", "max(2000*x,0)+log1p(exp(-abs(2000*x)))")]
    [InlineData("exp(2000*x)/(1+exp(2000*x))", "(1+tanh(1000*x))/2")]
    [InlineData("2*exp(1e25*x)/(1+exp(1e25*x))", "1+sign(x)")]
    [InlineData("log(cosh(2000*x))", "abs(2000*x)+log1p(exp(-abs(4000*x)))-log(2)")]
    [InlineData("sinh(1000*x)/cosh(1000*x)", "tanh(1000*x)")]
    [InlineData("exp(1000*x)*exp(-1000*x)*x", "x")]
    [InlineData("sqrt(1+exp(1200*x))", "exp(max(600*x,0))*sqrt(1+exp(-abs(1200*x)))")]
    [InlineData("gamma(200+x)/gamma(199+x)", "199+x")]
    [InlineData("exp(1000*x)/(1+exp(1001*x))", "exp(-x)*(1+tanh(500.5*x))/2")]
    [InlineData("log(exp(-740*x))", "-740*x")]
    [InlineData("log(exp(-1e4*x^2)+exp(-1e4*x^2-1))", "-1e4*x^2+log1p(1/e)")]
    [InlineData("tanh(log(exp(2000*x))/2000)", "tanh(x)")]
    [InlineData("sign(exp(-1e4*x^2))*x", "x")]
    [InlineData("1e-200*x*1e-200*1e300*1e100", "x")]
    [InlineData("log(exp(1000))*x", "1000*x")]
    [InlineData("log(exp(-1000)*exp(1000*x))", "1000*(x-1)")]
    public void ValuesAndEnclosuresAreThoseOfASafeForm(string formula, string safeForm)
    {
        double[] points = [.. Enumerable.Range(-300, 601).Select(index => index / 300.0)];
        double[] values = new double[points.Length];
        double[] expected = new double[points.Length];
        Tape tape = new(Formula.Parse(formula, 1));
        tape.Evaluate(points, values);
        new Tape(Formula.Parse(safeForm, 1)).Evaluate(points, expected);
        foreach ((double x, double value, double right) in points.Zip(values, expected))
        {
            // Rounding an exponent of 1000 costs three digits.
            double slack = 1e-12 * (1 + Math.Abs(right));
            Assert.Equal(right, value, slack);
            Interval enclosure = tape.Enclose([new Interval(x, x + 1e-6)]);
            Assert.True(enclosure.Low <= right + slack && right - slack <= enclosure.High, $"{x}: {enclosure}");
        }
    }

    [Fact]
    public void TheScaledErrorFunctionHasItsTail()
    {
        Tape tape = new(Formula.Parse("exp(900*x^2)*erfc(30*x)", 1));
        Assert.Equal(0.01879588886141675, tape.Evaluate([1]), 1e-16);
    }

    [Theory]
    [InlineData("exp(1000*x)")]
    [InlineData("1/exp(1000*x)*exp(700*x)*exp(700*x)*exp(700*x)")]
    public void AResultThatOverflowsStaysInfinite(string formula) =>
        Assert.Equal(double.PositiveInfinity, new Tape(Formula.Parse(formula, 1)).Evaluate([1]));

    [Theory]
    [InlineData("cos(x)*exp(-1e4*x^2)")]
    [InlineData("1/(1+exp(2000*x))")]
    [InlineData("sqrt(max(0.25-x^2,0))")]
    public void AHarmlessUnderflowOrOverflowIsNotEvaluatedAgain(string formula)
    {
        double[] points = [.. Enumerable.Range(-100, 201).Select(index => index / 100.0)];
        Tape tape = new(Formula.Parse(formula, 1));
        tape.Evaluate(points, new double[points.Length]);
        Assert.Equal(0, tape.Repairs);
    }

    [Fact]
    public void AStepKeepsItsPlainValue()
    {
        Tape tape = new(Formula.Parse("log(1+exp(2000*x))", 1));
        Assert.Equal(2000, tape.Evaluate([1]), 1e-12);
        Assert.Equal(double.PositiveInfinity, tape.ValuesOf(tape.Length - 1, 1)[0]);
    }
}
