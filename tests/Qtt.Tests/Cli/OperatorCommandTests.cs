using System.Text.Json;
using Qtt.IO;
using Qtt.Tests.Architecture;

namespace Qtt.Tests.Cli;

public class OperatorCommandTests
{
    [Fact]
    public void AnOperatorIsDescribedWrittenCombinedAndApplied()
    {
        using Scratch scratch = new();
        Ran hop = scratch.Qtt("operator shift(u,1)+2*u --domain 0:8 --bits 3 --boundary periodic -o @hop.h5 --json");
        Assert.False(hop.Succeeded().Json("hermitian").GetBoolean());
        Assert.Equal(16, hop.Json("trace")[0].GetDouble(), 1e-12);
        scratch.Qtt("operator @hop.h5 --adjoint -o @back.npz").Succeeded();

        string inputs = $"--input A={scratch.Path("hop.h5")} --input B={scratch.Path("back.npz")}";
        JsonElement spectrum = scratch.Qtt($"operator A(u)+B(u) {inputs} --json").Json("spectrum");
        Assert.Equal([2, 6], spectrum.EnumerateArray().Select(end => Math.Round(end.GetDouble(), 9)));

        scratch.Qtt("build x --domain 0:8 --bits 3 -o @x.h5").Succeeded();
        scratch.Qtt($"apply A(u)-B(u) @x.h5 {inputs} -o @image.h5").Succeeded();
        Dense.AssertClose([-6, 2, 2, 2, 2, 2, 2, -6], TrainFile.Read(scratch.Path("image.h5")).Train, 1e-13);
    }

    [Theory]
    [InlineData("h5")]
    [InlineData("npz")]
    public void AFileOfFormatVersionThreeOpensWhole(string type)
    {
        // It holds diff(exp(x)*diff(u))+i*shift(u,4096)+2*u on 14 digits of [0, 1), which is periodic.
        using Scratch scratch = new();
        File.Copy(Path.Join(Sources.Root, $"tests/Qtt.Tests/IO/version-3.{type}"), scratch.Path($"a.{type}"));
        Assert.True(scratch.Qtt($"info @a.{type} --json").Json("derivatives").GetBoolean());
        scratch.Qtt("build x^2 --domain 0:1 --bits 14 -o @f.h5").Succeeded();
        scratch.Qtt($"convert @a.{type} @b.h5").Succeeded();
        scratch.Qtt("apply @b.h5 @f.h5 -o @image.h5").Succeeded();
        System.Numerics.Complex value = TrainFile.Read(scratch.Path("image.h5")).ComplexTrain.Evaluate(0.875);
        Assert.Equal((3.75 * Math.Exp(0.875)) + (2 * 0.875 * 0.875), value.Real, 1e-8);
        Assert.Equal(0.125 * 0.125, value.Imaginary, 1e-8);
    }

    [Theory]
    [InlineData("spectrum shift(u,1) --broadening 1", 2, "not symmetric")]
    [InlineData("spectrum u", 2, "--broadening ETA is needed")]
    [InlineData("spectrum @f.h5 --broadening 1", 2, "holds a train, not an operator")]
    [InlineData("spectrum u @f.h5 --at 0 --broadening 1", 2, "not both")]
    [InlineData("spectrum shift(u,1)+shift(u,-1) --at 0 --broadening 0.1 --max-degree 9", 3, "raise --max-degree")]
    [InlineData("operator @h.h5 --param a=3", 2, "--param is for a formula")]
    [InlineData("apply u @f.h5 --degree 3 -o @g.h5", 2, "give one with --function")]
    [InlineData("apply u @f.h5 --domain 0:7 -o @g.h5", 2, "differ from the grid")]
    [InlineData("operator cos(99*x^2)/0*u", 2, "finite")]
    public void AFailureNamesItsCause(string command, int status, string cause)
    {
        using Scratch scratch = new();
        scratch.Qtt("build x --bits 3 -o @f.h5").Succeeded();
        Ran ran = scratch.Qtt(command);
        Assert.Equal(status, ran.Status);
        Assert.Contains(cause, Assert.Single(ran.ErrorLines));
    }
}
