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
    }
}
