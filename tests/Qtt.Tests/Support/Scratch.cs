using System.Diagnostics;
using Qtt.Cli;

namespace Qtt.Tests;

/// <summary>
/// A temporary folder, and ways to run the tool on it. In a command, @name is a file in the folder.
/// </summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("qtt-test-");

    public static string ToolPath => System.IO.Path.Join(AppContext.BaseDirectory, "qtt.dll");

    public Dictionary<string, string> Environment { get; } = [];

    public string[] Files
    {
        get
        {
            IEnumerable<FileInfo> files = folder.EnumerateFiles("*", SearchOption.AllDirectories);
            return [.. files.Select(file => file.Name).Order(StringComparer.Ordinal)];
        }
    }

    /// <summary>A program that CI must have, and whose absence skips a test elsewhere.</summary>
    public static string Program(string name)
    {
        string[] folders = System.Environment.GetEnvironmentVariable("PATH").Split(System.IO.Path.PathSeparator);
        string found = folders.Select(path => System.IO.Path.Join(path, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null && !TestDevices.InCi, $"{name} is not installed");
        Assert.NotNull(found);
        return found;
    }

    public string Path(string name) => System.IO.Path.Join(folder.FullName, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(Path(name), text);
        return Path(name);
    }

    public Ran Qtt(string command, CancellationToken cancellation = default)
    {
        StringWriter output = new() { NewLine = "\n" };
        StringWriter errors = new() { NewLine = "\n" };
        Terminal terminal = new(output, errors, () => Stream.Null, false, cancellation)
        {
            Environment = Environment.GetValueOrDefault,
        };
        int status = Tool.Run(Words(command), terminal);
        return new Ran(status, output.ToString(), errors.ToString());
    }

    public Process Start(string program, params string[] arguments)
    {
        ProcessStartInfo start = new(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder.FullName,
        };
        foreach ((string name, string value) in Environment)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start);
    }

    public Ran Run(string program, params string[] arguments)
    {
        using Process process = Start(program, arguments);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Ran(process.ExitCode, output, errors.Result);
    }

    /// <summary>Runs a script with the Python that has NumPy, SciPy and h5py.</summary>
    public Ran Python(string script)
    {
        string python = File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : Program("python3");
        if (!TestDevices.InCi)
        {
            Assert.SkipWhen(
                Run(python, "-c", "import h5py, scipy").Status != 0,
                "Python with h5py and SciPy is not installed"
            );
        }

        return Run(python, "-c", $"import h5py, numpy as np\n{script}").Succeeded();
    }

    /// <summary>Splits at spaces outside single quotes.</summary>
    public string[] Words(string command)
    {
        static string[] WordsOf(string part, int index)
        {
            bool isQuoted = index % 2 == 1;
            return isQuoted ? [part] : part.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        }

        IEnumerable<string> words = command.Split('\'').SelectMany(WordsOf);
        return [.. words.Select(word => word.Replace("@", Path("") + "/", StringComparison.Ordinal))];
    }

    public void Dispose() => folder.Delete(recursive: true);
}
