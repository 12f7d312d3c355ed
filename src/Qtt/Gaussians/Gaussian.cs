using System.Collections.Immutable;
using System.Globalization;
using MathNet.Numerics.Distributions;
using Qtt.Gaussians;
using Qtt.Methods;
using Qtt.Planning;
using Qtt.Reordering;

namespace Qtt;

/// <summary>A multivariate normal density, in the caller's own variables.</summary>
public sealed class Gaussian
{
    // A formula of more terms is too long to parse, so a report leaves it out.
    private const int MostTermsInReport = 20_000;

    private readonly NormalModel model;

    private Gaussian(double[,] matrix, bool isPrecision, IEnumerable<double>? mean)
    {
        model = new NormalModel(matrix, isPrecision, own => [.. mean ?? new double[own.Size]]);
        Mean = [.. model.Mean];
        Deviations = [.. model.Scales.Select((scale, axis) => Tidied(scale * model.Deviation(axis)))];
        if (Mean.Length != model.Size || !Mean.All(double.IsFinite))
        {
            throw new QttInputException(
                $"the mean needs {model.Size} finite numbers, one for each row of the matrix, but has {Mean.Length}"
            );
        }
    }

    /// <summary>The mean.</summary>
    public ImmutableArray<double> Mean { get; }

    /// <summary>Each variable's standard deviation.</summary>
    public ImmutableArray<double> Deviations { get; }

    /// <summary>The density as a formula in x1, x2, …</summary>
    public string Formula => DensityFormula.Of(model, model.LogPeak);

    /// <summary>The density with this covariance matrix, and a mean of zero by default.</summary>
    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public static Gaussian FromCovariance(double[,] covariance, IEnumerable<double>? mean = null) =>
        new(covariance, isPrecision: false, mean);

    /// <summary>The density with this inverse of its covariance matrix, and a mean of zero by default.</summary>
    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public static Gaussian FromPrecision(double[,] precision, IEnumerable<double>? mean = null) =>
        new(precision, isPrecision: true, mean);

    /// <summary>
    /// The grid on which each variable spans so many standard deviations either side of its mean. Six leave out 2e-9 of
    /// the mass for each.
    /// </summary>
    public Grid Box(int digits, double deviations = 6, SiteOrder order = SiteOrder.Serial, int @base = 2)
    {
        if (deviations is not > 0)
        {
            throw new QttInputException($"the box must span more than 0 standard deviations, not {deviations}");
        }

        Axis Around(double mean, double deviation)
        {
            double radius = deviations * deviation;
            return new Axis(mean - radius, mean + radius, digits, @base);
        }

        return new(Mean.Zip(Deviations, Around), order);
    }

    /// <summary>Predicts the ranks and the size of the train on a grid. Nothing is built.</summary>
    public RankEstimate Estimate(Grid grid, double tolerance) => new(model, Checked(grid, tolerance), tolerance);

    /// <summary>
    /// The grid's points in the layout of the lowest predicted ranks. The variables keep their numbers.
    /// </summary>
    public Grid BestLayout(Grid grid, double tolerance) => NormalOrder.Best(model, Checked(grid, tolerance), tolerance);

    /// <summary>Builds the density on a grid. The tolerance also bounds its relative L1 error.</summary>
    /// <exception cref="QttInputException">
    /// Its predicted ranks are beyond reach, and the options name neither a method nor a largest rank.
    /// </exception>
    public BuildResult Build(
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new BuildOptions();
        options.Validate();
        Grid plain = Checked(grid, options.Tolerance).Unfused;
        BuildResult built = new DensityBuild(model, plain, options, progress, cancellation).Run();
        TensorTrain train = Rearrangement.To(built.Train, grid);
        BuildReport report = built.Report with
        {
            Formula = DensityFormula.TermCount(model) <= MostTermsInReport ? Formula : null,
            Title = model.Size == 1 ? "normal density" : $"normal density of {model.Size} variables",
            Ranks = train.Ranks,
            MaxRank = train.MaxRank,
        };
        Phrase coarse = new(
            $"the values are right, but the grid is too coarse for the density: its mass is {report.Mass:G10}; use more {Setting.Bits}"
        );
        return new BuildResult(train, report)
        {
            Caution = IsUnresolved(grid, report) ? new Doubt(DoubtKind.Unresolved, "a coarse grid", coarse) : null,
        };
    }

    /// <summary>Whether a converged train's mass is further from 1 than its error and the box's ends explain.</summary>
    private bool IsUnresolved(Grid grid, BuildReport report)
    {
        double LostAtEnds(Axis axis, int index) =>
            Normal.CDF(Mean[index], Deviations[index], axis.Lower + axis.Spacing)
            + Normal.CDF(-Mean[index], Deviations[index], axis.Spacing - axis.Upper);

        double explained =
            Precision.Acceptable(report.Tolerance) + report.Error.Noise + grid.Axes.Select(LostAtEnds).Sum();
        return report is { Converged: true, Mass: double mass } && Math.Abs(mass - 1) > 2 * explained;
    }

    /// <summary>
    /// Rounded to the digits that a factorization keeps, so that a variance of 1 gives a box with round ends.
    /// </summary>
    private static double Tidied(double deviation) =>
        double.Parse(deviation.ToString("G13", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private Grid Checked(Grid grid, double tolerance)
    {
        ArgumentNullException.ThrowIfNull(grid);
        new RoundingOptions { Tolerance = tolerance }.Validate();
        if (grid.Dimensions != Mean.Length)
        {
            throw new QttInputException(
                $"the Gaussian has {Mean.Length} variables, but the grid has {grid.Dimensions}"
            );
        }

        return grid;
    }
}
