// Fermi functions at many temperatures, advanced together. Arguments: [device] [count].
using Qtt;
using Qtt.Gpu;

using Device device = GpuDevices.Open(args.ElementAtOrDefault(0) ?? "auto");
int count = int.Parse(args.ElementAtOrDefault(1) ?? "64", null);
double[] temperatures = [.. Enumerable.Range(1, count).Select(step => 1.0 / step)];
BuildBatch batch = BuildBatch.Run(temperatures, BuildFermi, new BuildOptions { Device = device, Tolerance = 1e-10 });

foreach ((double temperature, BatchItem item) in temperatures.Zip(batch.Items))
{
    string? outcome = item.Result is { } result
        ? $"degree {result.Report.Degree}, rank {result.Train.MaxRank}"
        : item.Error?.Message;
    Console.WriteLine($"T = {temperature:F4}: {outcome}");
}

Console.WriteLine($"{batch.DeviceStats.Launches} launches in all");
return batch.Items.All(item => item.Result is { Report.Converged: true }) ? 0 : 1;

static BuildResult BuildFermi(double temperature, BuildOptions options) =>
    TrainBuilder.Build(energy => 1 / (1 + Math.Exp(energy / temperature)), Grid.Uniform(-1, 1, 24), options);
