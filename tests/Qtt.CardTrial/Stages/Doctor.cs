using System.Text.Json.Nodes;

namespace Qtt.CardTrial;

/// <summary>Runs <c>qtt doctor</c>, which is also the first to meet the driver's compiler.</summary>
internal static class Doctor
{
    public static Outcome Run(Shell shell)
    {
        Finished run = shell.Qtt("doctor", "--device", "cuda", "--json");
        JsonNode device = run.Json().Items("devices").Single();
        JsonNode[] checks = device.Items("checks");
        IEnumerable<string> problems = checks
            .Where(check => check["problem"] is not null)
            .CountBy(check => check.Text("problem"))
            .Select(alike => $"in {alike.Value} checks, {alike.Key}");
        string summary = string.Join("; ", problems.DefaultIfEmpty($"all {checks.Length} checks agree with the CPU"));
        return Outcome.Of(run.Status == 0, (string?)device["problem"] ?? summary, device) with
        {
            Blas = device["cublasRejected"] is null ? null : BlasOf(device),
            Section =
                checks.Length == 0
                    ? null
                    : Report.Table(["check", "off by", "ms", "GFLOP/s", "problem"], checks.Select(Row)),
        };
    }

    private static Blas BlasOf(JsonNode device) =>
        new((string?)device["cublas"], [.. device.Items("cublasRejected").Select(reason => reason.ToString())]);

    private static string[] Row(JsonNode check) =>
        [
            check.Text("name"),
            $"{(double?)check["difference"]:0e+0}",
            $"{1000 * (double?)check["seconds"]:0.00}",
            $"{(double?)check["gflops"]:0.0#}",
            (string?)check["problem"] ?? "",
        ];
}
