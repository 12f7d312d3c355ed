using System.Text.Json;
using Qtt.IO;

namespace Qtt.Tests.Cli;

public class EquationCommandTests
{
    [Fact]
    public void ASolutionIsWrittenWithItsErrorAndCanStartAnEvolution()
    {
        using Scratch scratch = new();
        Ran solved = scratch
            .Qtt("solve laplace(u) a --param a=-2 --boundary-values 0*x --domain 0:1 -o @u.h5 --json")
            .Succeeded();
        Assert.InRange(solved.Json("totalError", "relativeRms").GetDouble(), 1e-16, 1e-9);
        Assert.Equal(0.25, TrainFile.Read(scratch.Path("u.h5")).Train.Evaluate(0.5), 1e-9);

        JsonElement files = scratch.Qtt("evolve laplace(u) @u.h5 --time 1,0 -o @flow --json").Succeeded().Json("files");
        Assert.Equal(
            8 / Math.Pow(Math.PI, 3) * Math.Exp(-Math.PI * Math.PI),
            TrainFile.Read(files[0].GetString()).Train.Evaluate(0.5),
            1e-13
        );
        Assert.Equal(0.25, TrainFile.Read(files[1].GetString()).Train.Evaluate(0.5), 1e-9);
    }

    [Fact]
    public void StatesGoToAFolderInWhichNoneOfAnEarlierRunStays()
    {
        using Scratch scratch = new();
        Ran three = scratch.Qtt("eigen --count 3 --domain 0:1 -o @levels -- -laplace(u)/pi^2").Succeeded();
        Assert.Contains(three.Lines, line => line.StartsWith("state 3", StringComparison.Ordinal));
        Assert.Equal(Math.Sqrt(2), TrainFile.Read(scratch.Path("levels/state-1.h5")).Train.Evaluate(0.5), 1e-8);
        Assert.Contains(
            "earlier run",
            scratch.Qtt("eigen --count 2 --domain 0:1 -o @levels -- -laplace(u)").Errors,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("solve laplace(u) 1 --boundary periodic", 2, "singular")]
    [InlineData("solve laplace(u) 1 --dims 2 --max-degree 20", 3, "--max-degree")]
    [InlineData("evolve laplace(u) x", 2, "--time")]
    [InlineData("eigen x*u -o @levels.h5", 2, "needs a folder")]
    public void AFailureHasItsStatusAndNamesItsCause(string command, int status, string cause)
    {
        using Scratch scratch = new();
        Ran ran = scratch.Qtt(command);
        Assert.Equal(status, ran.Status);
        Assert.Contains(cause, Assert.Single(ran.ErrorLines), StringComparison.Ordinal);
    }
}
