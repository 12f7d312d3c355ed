using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>Times a small build as a whole process, and lets <c>auto</c> meet a card that has compiled nothing yet.</summary>
internal static class Start
{
    public static Outcome Run(Shell shell)
    {
        double Small(string device) =>
            shell
                .Qtt("build", "exp(x)", "--bits", "10", "--method", "clenshaw", "--device", device)
                .Succeeded()
                .Seconds;

        double onCard = Small("cuda");
        double onCpu = Small("cpu");

        // It is large enough to start the card, and ends while the driver is still compiling, which must not crash.
        shell.Caches = "empty-caches";
        string[] large = ["build", "sin(30000*x^2)", "--bits", "30", "--tol", "1e-8", "--method", "patched"];
        Finished unprepared = shell.Qtt([.. large, "--threads", "1", "--json"]).Succeeded();
        string device = unprepared.Json().Text("device");
        JsonObject details = new()
        {
            ["cardSeconds"] = onCard,
            ["cpuSeconds"] = onCpu,
            ["firstAutoSeconds"] = unprepared.Seconds,
        };
        string small = $"a small build's process takes {onCard:0.00} s, and {onCpu:0.00} s on the CPU";
        return new Outcome(
            Status.Passed,
            $"{small}; a first large build by auto took {unprepared.Seconds:0.0} s on {device}",
            details
        );
    }
}
