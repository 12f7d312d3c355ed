using System.Text.Json;
using Qtt.IO;

namespace Qtt.Tests.Cli;

public sealed class EverydayCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ATableOfAnyLengthIsPaddedAndRefined()
    {
        scratch.Write("squares.csv", string.Join('\n', Enumerable.Range(0, 70).Select(index => index * index)));
        Assert.Contains("--pad edge", scratch.Qtt("convert @squares.csv @f.h5").Errors);
        scratch.Qtt("convert @squares.csv @f.h5 --pad zero --domain 0:70").Succeeded();
        scratch.Qtt("regrid @f.h5 --domain 0:32 --bits 5 -o @part.h5").Succeeded();
        scratch.Qtt("regrid @part.h5 --bits 20 -o @fine.h5").Succeeded();

        Assert.Equal(0, scratch.Qtt("eval @f.h5 --at 127").Numbers[0], 1e-8);
        Assert.Equal(10.5 * 10.5, scratch.Qtt("eval @fine.h5 --at 10.5").Numbers[0], 1e-8);
        Assert.Equal(1000 / 3.0, scratch.Qtt("integrate @fine.h5 --over=-inf:10").Numbers[0], 1e-7);
        Assert.Equal(24, scratch.Qtt("expect @fine.h5 x --json").Json("value").GetDouble(), 1e-8);
        Assert.Equal(2, scratch.Qtt("convert @f.h5 @g.h5 --pad edge").Status);
        Expect.BadInput("holds cores", () => TrainFile.Read(scratch.Path("f.h5"), new() { Pad = Padding.Edge }));
    }

    [Fact]
    public void ADerivedTrainComesWithItsWholeError()
    {
        scratch.Qtt("build exp(sin(4*x)) --bits 5 -o @f.h5").Succeeded();
        Assert.Contains("total error", scratch.Qtt("regrid @f.h5 --bits 9 -o @g.h5").Output);

        double[] exact = Dense.Values(Grid.Uniform(-1, 1, 9), x => Math.Exp(Math.Sin(4 * x[0])));
        double error = Dense.RelativeError(exact, TrainFile.Read(scratch.Path("g.h5")).Train.ToDense());
        JsonElement total = scratch.Qtt("regrid @f.h5 --bits 9 -o @g.h5 --json").Json("totalError");
        Assert.Equal(1, total.GetProperty("relativeRms").GetDouble() / error, 1e-3);
    }

    [Fact]
    public void MomentsSayWhatIsWrongAndKeepATinyMass()
    {
        scratch.Qtt("build sin(3*x1)*x2 --dims 2 --bits 8 -o @signed.h5").Succeeded();
        Assert.Contains("no density", scratch.Qtt("moments @signed.h5").Errors);

        scratch.Qtt("build exp(-1000-x) --domain 0:1 -o @tiny.h5").Succeeded();
        double logMass = scratch.Qtt("moments @tiny.h5 --json").Json("logMass").GetDouble();
        Assert.Equal(Math.Log(1 - Math.Exp(-1)) - 1000, logMass, 1e-9);
    }

    [Fact]
    public void TheDomainOfAnInverseIsItsWindowUnlessItDescribesTheFile()
    {
        Axis AfterInverse(string spectrum, string domain)
        {
            scratch.Qtt($"fourier @{spectrum} --inverse --domain={domain} -o @back.h5").Succeeded();
            return TrainFile.Read(scratch.Path("back.h5")).ComplexTrain.Grid.Axes[0];
        }

        scratch.Qtt("build exp(-pi*x^2) --domain=-4:4 --bits 7 -o @built.h5").Succeeded();
        scratch.Qtt("convert @built.h5 @bare.npz --low-digit-first").Succeeded();
        Assert.Equal(new Axis(-3, 13, 7), AfterInverse("built.h5", "-3:13"));
        Assert.Equal(new Axis(-8, 8, 7), AfterInverse("built.h5", "-4:4"));
        Assert.Equal(new Axis(-16, 16, 7), AfterInverse("bare.npz", "-2:2"));

        // This spectrum is as wide as its window, and lies elsewhere.
        scratch.Qtt("build exp(-pi*(x-4)^2) --domain=0:8 --bits 6 -o @f.h5").Succeeded();
        scratch.Qtt("fourier @f.h5 -o @spectrum.h5").Succeeded();
        Assert.Equal(new Axis(0, 8, 6), AfterInverse("spectrum.h5", "-4:4"));
        Assert.Contains("needs --inverse", scratch.Qtt("fourier @f.h5 --domain 0:2 -o @g.h5").Errors);
    }
}
