using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.Gpu;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class DoctorCommand : ToolCommand
{
    private readonly Setting only;

    public DoctorCommand(Terminal terminal)
        : base("doctor", "Run every kernel and a small build on each device, against the CPU, and say what is missing or wrong.", terminal) =>
        only = new Setting(this, "--device", "NAME", "Check just this one.");

    protected override ExitStatus Run(ParseResult parsed)
    {
        string[] names = only.Text(parsed) is { } one ? [one] : [.. GpuDevices.List().Select(device => device.Name)];
        List<Finding> findings = [];
        foreach (string name in names)
        {
            findings.Add(Examine(name));
            if (!WantsJson(parsed))
            {
                Show(findings[^1]);
            }
        }

        // Opening a kind that has no device gives the reason.
        string[] kinds = only.Text(parsed) is null ? ["cuda", "opencl"] : [];
        string[] missing = [.. kinds.Where(kind => !names.Any(name => name.StartsWith(kind, StringComparison.Ordinal))).Select(kind => Examine(kind).Problem).OfType<string>()];
        Print(
            parsed,
            json =>
            {
                json.WriteBoolean("ok", findings.TrueForAll(finding => finding.IsFine));
                json.WriteArray("missing", missing, json.WriteStringValue);
                json.WriteObjects("devices", findings, finding =>
                {
                    json.WriteString("name", finding.Name);
                    json.WriteString("description", finding.Description);
                    json.WriteString("problem", finding.Problem);
                    json.WriteObjects("checks", finding.Checks, check =>
                    {
                        json.WriteString("name", check.Name);
                        json.WriteString("problem", check.Problem);
                        json.WriteNumber("difference", (double?)check.Difference);
                        json.WriteNumber("seconds", (double?)check.Seconds);
                        json.WriteNumber("gflops", check.GigaflopsPerSecond > 0 ? check.GigaflopsPerSecond : null);
                    });
                });
            },
            () => Array.ForEach(missing, line => Terminal.Output.WriteLine($"missing: {line}")));
        return findings.TrueForAll(finding => finding.IsFine) ? ExitStatus.Done : ExitStatus.SystemFailure;
    }

    private Finding Examine(string name)
    {
        try
        {
            using Device device = GpuDevices.Open(name);
            return new Finding(device.Name, device.Description, null, [.. DeviceCheck.RunAll(device, Terminal.Cancellation)]);
        }
        catch (DeviceException failure)
        {
            return new Finding(name, "", failure.Message, []);
        }
    }

    private void Show(Finding finding)
    {
        Terminal.Output.WriteLine(Terminal.Plain($"{finding.Name}: {finding.Problem ?? finding.Description}"));
        Terminal.Table(finding.Checks.Select(check => new[]
        {
            check.Problem is null ? "  ok" : "  WRONG", check.Name, $"off by {check.Difference:0e+0}", ReportView.Time(check.Seconds),
            check.Problem ?? (check.GigaflopsPerSecond > 0 ? $"{check.GigaflopsPerSecond:0.0#} GFLOP/s" : ""),
        }));
        Terminal.Output.Flush();
    }

    private sealed record Finding(string Name, string Description, string? Problem, DeviceCheck[] Checks)
    {
        public bool IsFine => Problem is null && Checks.All(check => check.Problem is null);
    }
}
