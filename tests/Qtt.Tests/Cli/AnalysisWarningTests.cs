using Qtt.IO;

namespace Qtt.Tests.Cli;

public sealed class AnalysisWarningTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ASingularEndIsWarnedOfAndTheOutputStaysOneNumber()
    {
        scratch.Qtt("build log(x)/sqrt(x) --domain 1e-12:1 --bits 12 -o @f.h5").Succeeded();
        Ran plain = scratch.Qtt("integrate @f.h5").Succeeded();
        Assert.Contains("more bits", plain.Errors);

        double estimate = scratch.Qtt("integrate @f.h5 --json").Json("errorEstimate").GetDouble();
        Assert.Equal(-4, Assert.Single(plain.Numbers), estimate);
    }

    [Fact]
    public void AnOrdinaryDensityIsAnalysedInSilence()
    {
        scratch.Qtt("build exp(-(x-800)^2/2) --domain 0:2000 --bits 20 -o @f.h5").Succeeded();
        foreach (string command in new[] { "integrate", "moments", "extrema", "sample", "derivative -o @d.h5" })
        {
            Assert.Empty(scratch.Qtt($"{command} @f.h5").Succeeded().Errors);
        }

        Ran moments = scratch.Qtt("moments @f.h5 --json");
        Assert.Equal(1, moments.Json("covariance")[0][0].GetDouble(), 1e-6);
        Assert.InRange(moments.Json("errorEstimate", "variance")[0].GetDouble(), 0, 1e-4);
        Assert.True(scratch.Qtt("extrema @f.h5 --json").Json("max", "proved").GetBoolean());
    }

    [Fact]
    public void DoubtfulResultsAreMarkedBesideTheirSourcesMark()
    {
        Grid grid = Grid.Uniform(-1, 1, 6, 2);
        TrainFile.Write(scratch.Path("f.h5"), ExactTrains.Step(grid, 0.3, 0) * ExactTrains.Step(grid, 0.1, 1));
        Assert.NotEmpty(scratch.Qtt("marginal @f.h5 --keep 1 -o @m.h5").Succeeded().Errors);
        scratch.Qtt("derivative @m.h5 -o @d.h5").Succeeded();

        string marks = scratch.Qtt("eval @d.h5 --at 0").Errors;
        Assert.Contains("a marginal", marks);
        Assert.Contains("a derivative", marks);
    }

    [Fact]
    public void DrawsFromNoiseAreWarnedOf()
    {
        Grid grid = Grid.Uniform(0, 1, 20);
        TensorTrain density = ExactTrains.Exponential(grid, -1e5) + 1e-5;
        BuildReport report = new()
        {
            Converged = true,
            Error = new MeasuredError { Rms = 1e-5 },
        };
        TrainFile.Write(scratch.Path("f.h5"), density, report);
        Assert.Contains("own error", scratch.Qtt("sample @f.h5 --count 1").Succeeded().Errors);
    }
}
