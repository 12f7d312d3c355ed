using System.Runtime.InteropServices;
using Qtt.Tests.Architecture;

namespace Qtt.Tests.Cli;

public class PythonTests
{
    /// <summary>On the engine of this build, for work on the package. CI runs them on an installed one.</summary>
    [Fact(Explicit = true)]
    public void ThePythonTestsPass()
    {
        using Scratch scratch = new();
        string python = File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : Scratch.Program("python3");
        bool isMissing = scratch.Run(python, "-c", "import numpy, pytest").Status != 0;
        Assert.SkipWhen(isMissing && !TestDevices.InCi, "Python with NumPy and pytest is not installed");

        string source = Path.Join(Sources.Root, "src", "python");
        Directory.CreateDirectory(scratch.Path("qtt_gpu"));
        foreach (string file in Directory.GetFiles(Path.Join(source, "qtt_gpu"), "*.py"))
        {
            File.Copy(file, scratch.Path($"qtt_gpu/{Path.GetFileName(file)}"));
        }

        string output = Path.GetRelativePath(Path.Join(Sources.Root, "tests", "Qtt.Tests"), AppContext.BaseDirectory);
        Directory.CreateSymbolicLink(scratch.Path("qtt_gpu/engine"), Path.Join(source, "engine", output));
        string installation = Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..");
        Directory.CreateSymbolicLink(scratch.Path("qtt_gpu/runtime"), Path.GetFullPath(installation));
        Ran run = scratch.Run(python, "-B", "-m", "pytest", "-q", Path.Join(Sources.Root, "tests", "python"));
        Assert.Contains(" passed", run.Succeeded().Output);
    }
}
