// The chirp sin(k·x²), on patches: in one piece it would need a degree of about 1.1·k.
// Arguments: [device] [k].
using Qtt;
using Qtt.Gpu;

using Device device = GpuDevices.Open(args.ElementAtOrDefault(0) ?? "auto");
double k = double.Parse(args.ElementAtOrDefault(1) ?? "50000", null);
BuildOptions options = new()
{
    Method = BuildMethod.Patched,
    Tolerance = 1e-9,
    Device = device,
    Parameters = new Dictionary<string, double> { ["k"] = k },
};
BuildResult result = TrainBuilder.Build("sin(k*x^2)", Grid.Uniform(-1, 1, 32), options);
BuildReport report = result.Report;

string cost = $"{report.Patches} patches of degree up to {report.Degree}, rank {report.MaxRank}";
Console.WriteLine($"{cost}, error {report.Error.RelativeRms:0.0e+0}, in {report.Seconds:0.00} s on {report.Device}");
Console.WriteLine($"at 0.75: {result.Train.Evaluate(0.75):F8}, against {Math.Sin(k * 0.75 * 0.75):F8}");
return report.Converged ? 0 : 1;
