// Product, squeezed and correlated Gaussians in both orderings. Arguments: [device] [dimensions].
using Qtt;
using Qtt.Gpu;

using Device device = GpuDevices.Open(args.ElementAtOrDefault(0) ?? "auto");
int dimensions = int.Parse(args.ElementAtOrDefault(1) ?? "10", null);
BuildOptions options = new() { Device = device, Tolerance = 1e-8 };
List<BuildReport> reports = [];

foreach (SiteOrder order in Enum.GetValues<SiteOrder>())
{
    // Interleaving multiplies the ranks of separate variables, so only the squeezed Gaussian takes many that way.
    int few = order == SiteOrder.Serial ? dimensions : Math.Min(dimensions, 2);
    Show("product", TrainBuilder.Build("exp(-sum(x^2))", Grid.Uniform(-1, 1, 20, few, order), options));
    Show("squeezed", TrainBuilder.Build("exp(-sum(x)^2)", Grid.Uniform(-1, 1, 20, dimensions, order), options));

    Gaussian density = Gaussian.FromCovariance(Covariance(few));
    Show("correlated", density.Build(density.Box(digits: 12, order: order), options with { Tolerance = 1e-6 }));
}

return reports.TrueForAll(report => report.Converged) ? 0 : 1;

static double[,] Covariance(int size)
{
    double[,] covariance = new double[size, size];
    for (int row = 0; row < size; row++)
    {
        for (int column = 0; column < size; column++)
        {
            covariance[row, column] = Math.Pow(0.5, Math.Abs(row - column));
        }
    }

    return covariance;
}

void Show(string name, BuildResult result)
{
    BuildReport report = result.Report;
    reports.Add(report);
    string how = $"by {report.Method} on {report.Device}";
    Console.WriteLine($"{name, -11}{result.Train}; error {report.Error.RelativeRms:0.0e+0}, {how}");
}
