using System.Diagnostics;
using System.Text.Json;
using Qtt.Cli;

namespace Qtt.Tests;

internal sealed record Ran(int Status, string Output, string Errors)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public double[] Numbers => [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => double.Parse(line, System.Globalization.CultureInfo.InvariantCulture))];

    public Ran Succeeded()
    {
        Assert.True(Status == 0, $"exit {Status}: {Errors}{Output}");
        return this;
    }
}

/// <summary>A temporary folder, and ways to run the tool on it. In a command, @name is a file in the folder.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("qtt-test-");

    public static string ToolPath => System.IO.Path.Join(AppContext.BaseDirectory, "qtt.dll");

    public Dictionary<string, string> Environment { get; } = [];

    public string[] Files => [.. folder.EnumerateFiles("*", SearchOption.AllDirectories).Select(file => file.Name).Order(StringComparer.Ordinal)];

    public static string Repository(string path)
    {
        DirectoryInfo root = new(AppContext.BaseDirectory);
        while (!File.Exists(System.IO.Path.Join(root.FullName, "Qtt.Gpu.sln")))
        {
            root = root.Parent;
        }

        return System.IO.Path.Join(root.FullName, path);
    }

    /// <summary>A program that CI must have, and whose absence skips a test elsewhere.</summary>
    public static string Program(string name)
    {
        string found = System.Environment.GetEnvironmentVariable("PATH").Split(System.IO.Path.PathSeparator).Select(path => System.IO.Path.Join(path, name)).FirstOrDefault(File.Exists);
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
        StringWriter output = new() { NewLine = "\n" }, errors = new() { NewLine = "\n" };
        int status = Tool.Run(Words(command), new Terminal(output, errors, () => Stream.Null, false, cancellation) { Environment = Environment.GetValueOrDefault });
        return new Ran(status, output.ToString(), errors.ToString());
    }

    public Process Start(string program, params string[] arguments)
    {
        ProcessStartInfo start = new(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = folder.FullName };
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

    /// <summary>Runs a script with the Python that has NumPy and h5py.</summary>
    public Ran Python(string script)
    {
        string python = File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : Program("python3");
        Assert.SkipWhen(!TestDevices.InCi && Run(python, "-c", "import h5py").Status != 0, "Python with h5py is not installed");
        return Run(python, "-c", $"import h5py, numpy as np\n{script}").Succeeded();
    }

    /// <summary>Splits at spaces outside single quotes.</summary>
    public string[] Words(string command) =>
        [.. command.Split('\'').SelectMany((part, index) => index % 2 == 1 ? [part] : part.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Select(word => word.Replace("@", Path("") + "/", StringComparison.Ordinal))];

    public void Dispose() => folder.Delete(recursive: true);
}
