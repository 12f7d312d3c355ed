using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>What a process pays for a card before any work.</summary>
internal static class Start
{
    /// <summary>Once the driver has compiled the kernels.</summary>
    public static Outcome OfSmallBuild(Shell shell)
    {
        string[] small = ["build", "exp(x)", "--bits", "10", "--method", "clenshaw", "--device"];
        double onCard = shell.Qtt([.. small, "cuda"]).Succeeded().Seconds;
        double onCpu = shell.Qtt([.. small, "cpu"]).Succeeded().Seconds;
        string summary = $"a small build's process takes {onCard:0.00} s, {onCard / onCpu:0.0} times the CPU's";
        return new Outcome(Status.Passed, summary, new JsonObject { ["cardSeconds"] = onCard, ["cpuSeconds"] = onCpu });
    }

    /// <summary>The build is large enough to start the card, and ends while the driver is still compiling.</summary>
    public static Outcome OfFirstAuto(Shell shell)
    {
        shell.Caches = "empty-caches";
        string[] large = ["build", "sin(30000*x^2)", "--bits", "30", "--tol", "1e-8", "--method", "patched"];
        Finished run = shell.Qtt([.. large, "--threads", "1", "--json"]).Succeeded();
        string summary =
            $"with no kernel compiled, a large build took {run.Seconds:0.0} s on {run.Json().Text("device")}";
        return new Outcome(Status.Passed, summary, new JsonObject { ["seconds"] = run.Seconds });
    }
}
