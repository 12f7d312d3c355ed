using System.ComponentModel;
using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>Times the card beside the CPU's fastest route, and beside what a user could write in CuPy.</summary>
internal static class Benchmarks
{
    // The exit status of plain_cupy.py where CuPy is not installed.
    private const int NoCuPy = 4;

    public static Outcome Ours(Shell shell, double scale)
    {
        Finished run = shell.Qtt(
            "bench",
            "--device",
            "cuda",
            "--suite",
            "card",
            "--scale",
            $"{scale}",
            "--repeat",
            "1",
            "--json"
        );
        JsonNode[] rows = run.Json().Items("card");
        string[] header =
        [
            "work",
            "card",
            "host",
            "wall clock",
            "one CPU thread",
            "best CPU",
            "its route",
            "gain over the best",
        ];
        string summary = $"gains over the CPU's fastest route: {string.Join(", ", rows.Select(Gain))}";
        return Outcome.Of(
            run.Status == 0,
            run.Status == 0 ? summary : "a case did not converge",
            run.Json()["card"]
        ) with
        {
            Section = $"Seconds, warm and without the error check.\n\n{Report.Table(header, rows.Select(OurRow))}",
        };
    }

    public static Outcome CuPy(Shell shell, double scale)
    {
        Finished run;
        try
        {
            run = shell.Run("python3", Shell.Beside("plain_cupy.py"), "--scale", $"{scale}");
        }
        catch (Win32Exception)
        {
            return new Outcome(Status.NotRun, "there is no python3 on the PATH");
        }

        if (run.Status == NoCuPy)
        {
            return new Outcome(Status.NotRun, "CuPy is not installed");
        }

        JsonNode found = run.Succeeded().Json();
        JsonNode[] rows = found.Items("rows");
        string times = string.Join(" and ", rows.Select(row => $"{row.Number("seconds"):G3} s"));
        return new Outcome(
            Status.Passed,
            $"{found.Text("library")} takes {times} for the benchmark's first and last rows",
            found
        )
        {
            Section = Report.Table(["work", "seconds", "rank", "relative error"], rows.Select(TheirRow)),
        };
    }

    private static string Gain(JsonNode row) =>
        $"{row.Number("bestCpuSeconds") / (row.Number("cardSeconds") + row.Number("hostSeconds")):0.0##}";

    private static string[] OurRow(JsonNode row)
    {
        string[] times = ["cardSeconds", "hostSeconds", "wallSeconds", "cpuSeconds", "bestCpuSeconds"];
        return [row.Text("name"), .. times.Select(key => $"{row.Number(key):G3}"), row.Text("bestCpuRoute"), Gain(row)];
    }

    private static string[] TheirRow(JsonNode row) =>
        [row.Text("name"), $"{row.Number("seconds"):G3}", row.Text("rank"), $"{row.Number("error"):0.0e+0}"];
}
