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

    public Ran Qtt(string command) => Run([Scratch.ToolPath, .. Scratch.Words(command)]);

    /// <summary>Runs one explicit test of this assembly.</summary>
    public Ran Test(string method) =>
        Run([
            GetType().Assembly.Location,
            "-noColor",
            "-showLiveOutput",
            "-explicit",
            "only",
            "-method",
            $"*.{method}",
        ]);

    public void Dispose() => Scratch.Dispose();

    private Ran Run(string[] program) =>
        Scratch.Run(
            Path.Join(Sources.Root, ".ci", "on-simulated-card"),
            [Scratch.Path("costs.json"), "dotnet", .. program]
        );
}
