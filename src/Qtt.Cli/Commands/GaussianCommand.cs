using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.Cli.Output;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class GaussianCommand : BuildingCommand
{
    private readonly Flag covariance;
    private readonly Flag precision;
    private readonly Flag mean;
    private readonly Flag sigmas;
    private readonly Option<bool> estimate = new("--estimate")
    {
        Description = "Print the predicted ranks, size and best order, and build nothing.",
    };
    private readonly GridSettings grid;
    private readonly MethodSettings method;

    public GaussianCommand(Terminal terminal)
        : base("gaussian", "Build a correlated normal density.", terminal)
    {
        covariance = new Flag(this, "--covariance", "FILE.csv", "The covariance matrix.");
        precision = new Flag(this, "--precision", "FILE.csv", "Its inverse, instead.");
        mean = new Flag(this, "--mean", "M1,M2,...", "The mean: one number for all variables, or a list. [default: 0]");
        sigmas = new Flag(
            this,
            "--sigmas",
            "K",
            "The box spans K standard deviations either side of the mean, unless --domain gives it. [default: 6]"
        );
        Add(estimate);
        grid = new GridSettings(this, forFile: false);
        method = new MethodSettings(this);
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        Gaussian density = (covariance.Text(parsed), precision.Text(parsed)) switch
        {
            (string path, null) => Read(parsed, path, Gaussian.FromCovariance),
            (null, string path) => Read(parsed, path, Gaussian.FromPrecision),
            _ => throw new UsageException("give either --covariance or --precision"),
        };
        Grid box = GridFor(parsed, density);
        BuildOptions options = method.Read(parsed);
        bool chooses = grid.ChoosesOrder(parsed);
        box = chooses ? GridSettings.Chosen(density.BestLayout(box, options.Tolerance), Terminal) : box;
        if (parsed.GetValue(estimate))
        {
            RankEstimate own = density.Estimate(box, options.Tolerance);
            Grid best = chooses ? box : density.BestLayout(box, options.Tolerance);
            EstimateView view = new(own, best.Equals(box) ? own : density.Estimate(best, options.Tolerance));
            Print(parsed, view.Write, () => Terminal.Table(view.Rows()));
            return ExitStatus.Done;
        }

        return BuildAndDeliver(parsed, method, (device, progress) =>
            Build(density, box, options with { Device = device }, progress)
        );
    }

    private BuildResult Build(Gaussian density, Grid box, BuildOptions options, IProgress<BuildProgress>? progress)
    {
        BuildResult result = density.Build(box, options, progress, Terminal.Cancellation);
        if (density.IsUnresolved(box, result.Report))
        {
            Terminal.Say(
                $"the values are right, but the grid is too coarse for the density: its mass is {result.Report.Mass:G10}; use more --bits"
            );
        }

        return result;
    }

    private Gaussian Read(ParseResult parsed, string path, Func<double[,], IEnumerable<double>?, Gaussian> create)
    {
        double[,] matrix = Terminal.Resources.ReadMatrix(path);
        double[]? given = mean.Numbers(parsed);
        double[]? means = given is null ? null : ReadOptions.ForEachVariable(given, matrix.GetLength(0), "means");
        return create(matrix, means);
    }

    private Grid GridFor(ParseResult parsed, Gaussian density)
    {
        if (sigmas.Text(parsed) is not null && grid.HasDomain(parsed))
        {
            throw new UsageException("give either --sigmas or --domain");
        }

        Grid bounds = density.Box(digits: 1, deviations: sigmas.Number(parsed) ?? 6);
        return grid.NewGrid(parsed, [.. bounds.Axes.Select(axis => (axis.Lower, axis.Upper))]);
    }
}
