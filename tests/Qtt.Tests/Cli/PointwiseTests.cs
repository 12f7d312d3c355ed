using System.Text.Json;

namespace Qtt.Tests.Cli;

public sealed class PointwiseTests : IDisposable
{
    private const string Ridge = "build exp(-sum(x)^2) --dims 24 --bits 8 --order interleaved --tol 1e-6";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ABuildThatIsWrongAtAPointWarnsAndItsFileStaysMarked()
    {
        Ran build = scratch.Qtt($"{Ridge} --norm rms --json -o @f.h5").Succeeded();
        Assert.Equal("rms", build.Json("norm").GetString());
        Assert.Equal(JsonValueKind.False, build.Json("pointwise").ValueKind);
        Assert.Equal(24, build.Json("error", "worstAt").GetArrayLength());
        Assert.Contains("of the largest value", build.Errors);
        Assert.Contains(
            "is off by",
            scratch.Qtt("convert @f.h5 @g.npz").Succeeded().Errors + scratch.Qtt("info @g.npz").Output
        );
    }

    [Fact]
    public void AGoodBuildSaysNothing()
    {
        Ran build = scratch.Qtt($"{Ridge} --json -o @f.h5").Succeeded();
        Assert.Equal((true, ""), (build.Json("pointwise").GetBoolean(), build.Errors));
    }

    [Fact]
    public void APointBeyondTheMaxNormIsAFailure()
    {
        Ran build = scratch.Qtt(
            "build sqrt(x) --domain 0:1 --method clenshaw --degree 200 --tol 3e-4 --norm max --json"
        );
        Assert.Equal(3, build.Status);
        Assert.InRange(build.Json("error", "relativeRms").GetDouble(), 0, 3e-4);
    }

    [Fact]
    public void ADerivedFileInheritsTheErrorOfItsSource()
    {
        scratch.Qtt("build 1/(1+x1^2+x2^2) --dims 2 --bits 16 --tol 1e-4 -o @f.h5").Succeeded();
        scratch.Qtt("slice @f.h5 --fix x2=0 -o @g.h5").Succeeded();
        Ran integral = scratch.Qtt("integrate @g.h5 --json").Succeeded();
        double missed = Math.Abs(integral.Json("value").GetDouble() - (Math.PI / 2));
        Assert.InRange(integral.Json("errorEstimate").GetDouble(), missed, 1e-2);
    }
}
