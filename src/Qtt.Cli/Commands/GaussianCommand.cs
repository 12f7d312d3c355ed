using System.CommandLine;
using Qtt.Cli.Options;
using Qtt.IO;

namespace Qtt.Cli.Commands;

internal sealed class GaussianCommand : BuildingCommand
{
    private readonly Setting covariance, precision, mean, sigmas;
    private readonly GridSettings grid;
    private readonly MethodSettings method;

    public GaussianCommand(Terminal terminal)
        : base("gaussian", "Build a correlated normal density.", terminal)
    {
        covariance = new Setting(this, "--covariance", "FILE.csv", "The covariance matrix.");
        precision = new Setting(this, "--precision", "FILE.csv", "Its inverse, instead.");
        mean = new Setting(this, "--mean", "M1,M2,...", "The mean: one number for all variables, or a list. [default: 0]");
        sigmas = new Setting(this, "--sigmas", "K", "The box spans K standard deviations either side of the mean, unless --domain gives it. [default: 6]");
        (grid, method) = (new GridSettings(this, forFile: false), new MethodSettings(this));
    }

    protected override ExitStatus Run(ParseResult parsed)
    {
        Gaussian density = (covariance.Text(parsed), precision.Text(parsed)) switch
        {
            (string path, null) => Read(parsed, path, Gaussian.FromCovariance),
            (null, string path) => Read(parsed, path, Gaussian.FromPrecision),
            _ => throw new UsageException("give either --covariance or --precision"),
        };
        if (sigmas.Text(parsed) is not null && grid.ForFile(parsed).Domains is not null)
        {
            throw new UsageException("give either --sigmas or --domain");
        }

        Grid box = grid.NewGrid(parsed, [.. density.Box(1, sigmas.Number(parsed) ?? 6).Axes.Select(axis => (axis.Lower, axis.Upper))]);
        return BuildAndDeliver(parsed, method, (options, progress) => density.Build(box, options, progress, Terminal.Cancellation), method.Read(parsed));
    }

    private Gaussian Read(ParseResult parsed, string path, Func<double[,], IEnumerable<double>?, Gaussian> create)
    {
        using NumberTable table = NumberTable.Open(path);
        double[,] matrix = table.Matrix();
        return create(matrix, mean.Numbers(parsed) is { } given ? ReadOptions.ForEachVariable(given, matrix.GetLength(0), "means") : null);
    }
}
