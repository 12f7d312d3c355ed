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

    double[,] covariance = new double[few, few];
    for (int index = 0; index < covariance.Length; index++)
    {
        covariance[index / few, index % few] = Math.Pow(0.5, Math.Abs((index / few) - (index % few)));
    }

    Gaussian density = Gaussian.FromCovariance(covariance);
    Show("correlated", density.Build(density.Box(digits: 12, order: order), options with { Tolerance = 1e-6 }));
}

return reports.TrueForAll(report => report.Converged) ? 0 : 1;

void Show(string name, BuildResult result)
{
    reports.Add(result.Report);
    Console.WriteLine($"{name,-11}{result.Train}; error {result.Report.Error.RelativeRms:0.0e+0}, by {result.Report.Method} on {result.Report.Device}");
}
