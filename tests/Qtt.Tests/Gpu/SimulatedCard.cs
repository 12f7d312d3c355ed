using System.Text.Json;
using Qtt.Tests.Architecture;

namespace Qtt.Tests.Gpu;

/// <summary>Runs the tool in a process of its own, on a simulated card with some settings of its own.</summary>
internal sealed class SimulatedCard : IDisposable
{
    public SimulatedCard(params string[] settings)
    {
        Scratch.Environment["XDG_CACHE_HOME"] = Scratch.Path("cache");
        foreach (string[] setting in settings.Select(text => text.Split('=')))
        {
            Scratch.Environment[$"CARD_{setting[0]}"] = setting[1];
        }
    }

    public Scratch Scratch { get; } = new();

    /// <summary>Of the last command.</summary>
    public double this[string cost] =>
        JsonDocument.Parse(File.ReadAllText(Scratch.Path("costs.json"))).RootElement.GetProperty(cost).GetDouble();

    /// <summary>
    /// The driver then keeps each kernel's text in the folder "compiled", and is quick the next time.
    /// </summary>
    public void KeepCompiledKernels() => Scratch.Environment["CUDA_CACHE_PATH"] = Scratch.Path("compiled");

    public string DriverFolder() => Run(["printenv", "LD_LIBRARY_PATH"]).Lines[0].Split(':')[0];

    public Ran Qtt(string command) => Run(["dotnet", Scratch.ToolPath, .. Scratch.Words(command)]);

    /// <summary>Runs one test of this assembly.</summary>
    public Ran Test(string method) =>
        Run([
            "dotnet",
            GetType().Assembly.Location,
            "-noColor",
            "-showLiveOutput",
            "-explicit",
            "on",
            "-method",
            $"*.{method}",
        ]);

    public void Dispose() => Scratch.Dispose();

    private Ran Run(string[] program) =>
        Scratch.Run(Path.Join(Sources.Root, ".ci", "on-simulated-card"), [Scratch.Path("costs.json"), .. program]);
}
