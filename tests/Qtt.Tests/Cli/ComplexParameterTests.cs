using System.Numerics;
using Qtt.Formulas;
using Qtt.IO;

namespace Qtt.Tests.Cli;

public sealed class ComplexParameterTests : IDisposable
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 12);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("1+2i", 1, 2)]
    [InlineData("(1-2j)", 1, -2)]
    [InlineData("-i", 0, -1)]
    [InlineData("25i", 0, 25)]
    [InlineData("1e-3j", 0, 1e-3)]
    [InlineData("-1e+2 - 2.5e-3*i", -100, -2.5e-3)]
    [InlineData("3+i", 3, 1)]
    public void EachFormIsRead(string text, double real, double imaginary) =>
        Assert.Equal(new Complex(real, imaginary), TextValues.ComplexNumber(text));

    [Theory]
    [InlineData("1+2")]
    [InlineData("2i+1")]
    [InlineData("(1+2i")]
    [InlineData("1.2.3i")]
    [InlineData("1e999i")]
    [InlineData("")]
    public void OtherTextIsNot(string text) => Assert.Null(TextValues.ComplexNumber(text));

    [Fact]
    public void TheCommandKeepsItInTheReportAndTheFile()
    {
        Ran build = scratch.Qtt("build b*exp(a*x) --param a=1-2i --param b=3 --json -o @f.h5").Succeeded();
        Assert.Equal([1, -2], build.Json("complexParameters", "a").EnumerateArray().Select(part => part.GetDouble()));
        Assert.Equal(["b"], build.Json("parameters").EnumerateObject().Select(member => member.Name));
        Assert.Contains("a = 1-2i", scratch.Qtt("info @f.h5").Succeeded().Output);

        StoredTrain stored = TrainFile.Read(scratch.Path("f.h5"));
        Assert.Equal(new Complex(1, -2), stored.Report.ComplexParameters["a"]);
        Assert.Equal("3*exp((1-2*i)*x)", stored.Any.KnownError.Formula);
        Complex value = new ComplexTrain(stored.Any).Evaluate(0.5);
        Assert.InRange((value - (3 * Complex.Exp(new Complex(0.5, -1)))).Magnitude, 0, 1e-10);
    }

    [Fact]
    public void AnImaginaryOneGivesAWaveOfRankOne()
    {
        ComplexTrain wave = TrainBuilder.BuildComplex("exp(a*x)", Line, With(new Complex(0, 7))).Train;
        Assert.Equal(1, wave.MaxRank);
        Assert.InRange((wave.Evaluate(0.5) - Complex.FromPolarCoordinates(1, 3.5)).Magnitude, 0, 1e-12);
    }

    [Fact]
    public void ARealFunctionOfOneIsReal() =>
        Assert.Equal(2.5, TrainBuilder.Build("abs(a)*x", Line, With(new Complex(3, 4))).Train.Evaluate(0.5), 1e-12);

    [Fact]
    public void ItMustBeFiniteAndHaveANameOfItsOwn()
    {
        BuildOptions twice = With(Complex.One) with { Parameters = new Dictionary<string, double> { ["a"] = 1 } };
        Expect.Throws<QttInputException>("already in use", () => TrainBuilder.BuildComplex("a*x", Line, twice));
        Expect.Throws<QttInputException>("not finite", () => TrainBuilder.BuildComplex("a*x", Line, With(Complex.NaN)));
    }

    [Theory]
    [InlineData(0, 1, "(1*i)^2")]
    [InlineData(0, -2, "(-2*i)^2")]
    [InlineData(-1, 0, "(-1+0*i)^2")]
    public void AClosedFormulaHoldsItsValue(double real, double imaginary, string closed)
    {
        BuildOptions options = With(new Complex(real, imaginary));
        Assert.Equal(closed, FormulaText.Closed("a^2", options.Parameters, null, options.ComplexParameters));
    }

    private static BuildOptions With(Complex value) =>
        new() { ComplexParameters = new Dictionary<string, Complex> { ["a"] = value } };
}
