using System.Runtime.InteropServices;
using Qtt.Tests.Architecture;

namespace Qtt.Tests;

/// <summary>The Python package on the engine of this build, importable in a scratch folder.</summary>
internal static class PythonPackage
{
    /// <summary>Gives the Python that can import it.</summary>
    public static string InstallIn(Scratch scratch)
    {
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
        return python;
    }
}
