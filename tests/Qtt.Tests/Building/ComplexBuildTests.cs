using System.Numerics;
using static System.Numerics.Complex;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.Building;

public class ComplexBuildTests
{
    private static readonly Complex I = ImaginaryOne;
    private static readonly Grid Line = Grid.Uniform(-1, 1, 11);

    private static readonly Dictionary<string, Func<double, Complex>> Functions = new()
    {
        ["1/(x+0.05*i)"] = x => 1 / (x + (0.05 * I)),
        ["sqrt(x+0.2*i)"] = x => Sqrt(x + (0.2 * I)),
        ["log(2+exp(5*i*x))"] = x => Log(2 + Exp(5 * I * x)),
        ["sin(3*x+i*x^2)*cos(i*x)"] = x => Sin((3 * x) + (I * x * x)) * Cos(I * x),
        ["tanh(x+i*x)+tan(x-i)"] = x => Tanh(x + (I * x)) + Tan(x - I),
        ["sinh(i+x)/cosh(x*i)"] = x => Sinh(I + x) / Cosh(x * I),
        ["(2+x*i)^(1-i)+(x+i)^-3"] = x => Pow(2 + (x * I), 1 - I) + Pow(x + I, -3),
        ["abs(x+i)+i*arg(x+i)"] = x => Abs(x + I) + (I * (x + I).Phase),
        ["conj(x+2*i)*re(i+x)+im(x*i)"] = x => ((x - (2 * I)) * x) + x,
        ["(x-2)^(1-i)+(x+2)^i+2^(i*x)"] = x => Pow(x - 2, 1 - I) + Pow(x + 2, I) + Pow(2, I * x),
        ["i*cos(x)"] = x => I * Math.Cos(x),
        ["x^2"] = x => x * x,
    };

    [Theory]
    [InlineData(BuildMethod.Auto)]
    [InlineData(BuildMethod.Clenshaw)]
    [InlineData(BuildMethod.Patched)]
    [InlineData(BuildMethod.Multiscale)]
    [InlineData(BuildMethod.Cross)]
    [InlineData(BuildMethod.Svd)]
    public void FormulasAndDelegatesBuildByEveryMethod(BuildMethod method)
    {
        BuildOptions options = new() { Method = method, Tolerance = 1e-10 };
        foreach ((string formula, Func<double, Complex> exact) in Functions)
        {
            ComplexBuildResult[] results =
            [
                TrainBuilder.BuildComplex(formula, Line, options),
                TrainBuilder.BuildComplex(exact, Line, options),
            ];
            foreach (ComplexBuildResult built in results)
            {
                Assert.True(built.Report.Converged, formula);
                Assert.Equal(built.Train.Ranks, built.Report.Ranks);
                AssertClose(Values(Line, x => exact(x[0])), built.Train, 1e-10);
            }
        }
    }

    [Theory]
    [MemberData(nameof(TestDevices.Fast), MemberType = typeof(TestDevices))]
    public void APlaneWaveHasRankOne(string device)
    {
        Grid grid = Grid.Uniform(0, 1, 16, 2, SiteOrder.Interleaved);
        BuildOptions options = new() { Device = TestDevices.Get(device) };
        ComplexTrain wave = TrainBuilder.BuildComplex("exp(i*(40*x1-7*x2))", grid, options).Train;
        Assert.Equal(1, wave.MaxRank);
        AssertNear(Exp(I * 6.5), wave.Evaluate(0.25, 0.5), 1e-12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void AnyLayoutBuildsAndComposes(int seed)
    {
        Grid grid = Layouts.Shuffled([new(-1, 1, 5), new(0, 2, 3, 3)], seed);
        static Complex Exact(double[] x) => Exp(I * x[0] * x[1]) / (3 + x[0] + I);
        ComplexTrain inner = TrainBuilder.BuildComplex(x => Exact(x.ToArray()), grid).Train;
        AssertClose(Values(grid, Exact), inner, 1e-11);
        AssertClose(Values(grid, Exact), TrainBuilder.BuildComplex("exp(i*x1*x2)/(3+x1+i)", grid).Train, 1e-11);

        Dictionary<string, ComplexTrain> inputs = new() { ["g"] = inner };
        ComplexTrain composed = TrainBuilder.ComposeComplex("exp(g)*conj(g)+x2", inputs).Train;
        AssertClose(Values(grid, x => (Exp(Exact(x)) * Conjugate(Exact(x))) + x[1]), composed, 1e-10);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(41)]
    public void AFlatTopIsFoundAmongAllFrequencies(int digits)
    {
        double reach = Math.Pow(2, digits) / 192;
        Grid grid = Grid.Uniform(-reach, reach, digits).Arranged("1r");
        ComplexBuildResult built = TrainBuilder.BuildComplex("exp(-i*x^2-(x/5)^16)", grid);
        Assert.True(built.Report.Converged);
        double[] points = [-4, -1, 1, 5];
        Assert.All(points, x => AssertNear(Exp((-I * x * x) - Math.Pow(x / 5, 16)), built.Train.Evaluate(x), 1e-8));
    }

    [Fact]
    public void TheReportedErrorIsTheTrueOne()
    {
        ComplexBuildResult built = TrainBuilder.BuildComplex("1/(x+0.05*i)", Line, new() { MaxRank = 3 });
        double error = RelativeError(Values(Line, x => Functions["1/(x+0.05*i)"](x[0])), Entries(built.Train));
        Assert.False(built.Report.Converged);
        Assert.Equal(3, built.Train.MaxRank);
        Assert.Equal(1, built.Report.Error.RelativeRms / error, 0.2);
    }

    [Theory]
    [InlineData("erf(x+i)", "erf")]
    [InlineData("max(x,i)", "max")]
    [InlineData("step(i*x)", "step")]
    [InlineData("1/(i*x)", "x = 0")]
    public void WhatHasNoComplexValueIsRefused(string formula, string cause) =>
        Assert.Contains(
            cause,
            Assert.ThrowsAny<QttInputException>(() => TrainBuilder.BuildComplex(formula, Line)).Message
        );

    [Fact]
    public void ARealBuildTakesOnlyRealResults()
    {
        Assert.Contains(
            "BuildComplex",
            Assert.ThrowsAny<QttInputException>(() => TrainBuilder.Build("exp(i*x)", Line)).Message
        );
        Dense.AssertClose(Dense.Values(Line, x => Math.Cos(x[0])), TrainBuilder.Build("re(exp(i*x))", Line).Train);

        BuildOptions hidden = new() { Parameters = new Dictionary<string, double> { ["i"] = 2 } };
        Assert.Equal(1, TrainBuilder.Build("i*x", Line, hidden).Train.Evaluate(0.5), 1e-13);
    }
}
