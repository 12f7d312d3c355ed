using Qtt.Tests.Architecture;

namespace Qtt.Tests.Cli;

public class PythonTests
{
    /// <summary>On the engine of this build, for work on the package. CI runs them on an installed one.</summary>
    [Fact(Explicit = true)]
    public void ThePythonTestsPass()
    {
        using Scratch scratch = new();
        string python = PythonPackage.InstallIn(scratch);
        Ran run = scratch.Run(python, "-B", "-m", "pytest", "-q", Path.Join(Sources.Root, "tests", "python"));
        Assert.Contains(" passed", run.Succeeded().Output);
    }
}
