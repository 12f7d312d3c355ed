using System.Globalization;
using System.Numerics;
using Qtt.Tests.Architecture;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.Cli;

public sealed class TransformCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    /// <summary>The files hold the transform of exp(−π(x − 10)²) on [6, 14).</summary>
    [Theory]
    [InlineData("h5")]
    [InlineData("npz")]
    public void ASpectrumOfFormatVersionTwoOpensWholeAndFindsItsWayBack(string type)
    {
        File.Copy(Path.Join(Sources.Root, $"tests/Qtt.Tests/IO/version-2-spectrum.{type}"), scratch.Path($"f.{type}"));
        AssertNear(-Complex.ImaginaryOne * Math.Exp(-Math.PI / 64), ValueOf($"eval @f.{type} --at 0.125"), 1e-11);

        scratch.Qtt($"build 2*i*g --input g=@f.{type} -o @doubled.h5").Succeeded();
        scratch.Qtt("fourier @doubled.h5 --inverse -o @back.h5").Succeeded();
        AssertNear(new Complex(0, 2 * Math.Exp(-Math.PI / 4)), ValueOf("eval @back.h5 --at 10.5"), 1e-10);
    }

    [Fact]
    public void CommandsTakeAComplexTrain()
    {
        scratch.Qtt("build exp(i*x1+x2) --dims 2 --domain 0:1 -o @f.h5").Succeeded();
        Complex line = (Complex.Exp(Complex.ImaginaryOne) - 1) / Complex.ImaginaryOne;
        Complex wave = Complex.FromPolarCoordinates(1, 0.5);
        AssertNear(line * (Math.E - 1), ValueOf("integrate @f.h5"), 1e-10);

        scratch.Qtt("marginal @f.h5 --keep 1 -o @marginal.h5").Succeeded();
        AssertNear(wave * (Math.E - 1), ValueOf("eval @marginal.h5 --at 0.5"), 1e-10);
        scratch.Qtt("derivative @f.h5 -o @slope.h5").Succeeded();
        AssertNear(Complex.ImaginaryOne * wave, ValueOf("eval @slope.h5 --at 0.5,0"), 1e-7);
        scratch.Qtt("convert @f.h5 @mixed.h5 --reorder interleaved").Succeeded();
        AssertNear(wave, ValueOf("eval @mixed.h5 --at 0.5,0"), 1e-10);
    }

    /// <summary>The axes' scale is not known, so the curves are held to one scale that they all share.</summary>
    [Theory(Explicit = true)]
    [InlineData("", "re im abs")]
    [InlineData("--part im", "im")]
    [InlineData("--part arg", "arg")]
    public void AComplexPlotDrawsEachPartThatItNames(string option, string parts)
    {
        static double PartOf(string part, double x) =>
            part switch
            {
                "re" => (1 + x) * Math.Cos(3 * x),
                "im" => (1 + x) * Math.Sin(3 * x),
                "abs" => 1 + x,
                _ => 3 * x,
            };

        scratch.Qtt("build (1+x)*exp(3*i*x) --domain 0:1 -o @f.h5").Succeeded();
        scratch.Qtt($"plot @f.h5 {option} -o @f.svg").Succeeded();
        Drawing drawing = new(scratch.Path("f.svg"));
        string[] names = parts.Split(' ');
        Assert.Equal(names, drawing.Labels.Intersect(["re", "im", "abs", "arg"]));
        Assert.Equal(names.Length, drawing.Curves.Length);

        (double Value, double Height)[] drawn =
        [
            .. names
                .Zip(drawing.Curves)
                .SelectMany(curve => curve.Second.Select(point => (PartOf(curve.First, point.Share), point.Height))),
        ];
        (double bottom, double scale) = MathNet.Numerics.Fit.Line(
            [.. drawn.Select(point => point.Value)],
            [.. drawn.Select(point => point.Height)]
        );
        Assert.InRange(scale, 100, 600);
        Assert.InRange(drawn.Max(point => Math.Abs(bottom + (scale * point.Value) - point.Height)), 0, 0.5);
    }

    [Fact]
    public void ACappedTransformIsNotConvergedAndItsFileSaysSo()
    {
        scratch.Qtt("build sin(200*x^2) --bits 12 -o @f.h5").Succeeded();
        Assert.Equal(3, scratch.Qtt("fourier @f.h5 --max-rank 3 -o @g.h5").Status);
        Assert.Contains("rank cap", scratch.Qtt("eval @g.h5 --at 0").Errors);
    }

    private Complex ValueOf(string command)
    {
        Ran run = scratch.Qtt(command).Succeeded();
        Assert.Empty(run.Errors);
        double[] parts = [.. run.Output.Split(',').Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        return new Complex(parts[0], parts[1]);
    }
}
