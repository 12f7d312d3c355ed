using System.Collections.Immutable;
using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Gaussians;

namespace Qtt;

/// <summary>A multivariate normal density, in the caller's own variables.</summary>
public sealed class Gaussian
{
    // |Root·(x − mean)|² is the exponent's quadratic form.
    private readonly double[,] root;

    private Gaussian(double[,] root, double[,] inverseRoot, IEnumerable<double>? mean)
    {
        this.root = root;
        int size = root.GetLength(0);
        Mean = [.. mean ?? new double[size]];
        Deviations = [.. Enumerable.Range(0, size).Select(row => Deviation(inverseRoot, row))];
        if (Mean.Length != size || !Mean.All(double.IsFinite))
        {
            throw new QttInputException(
                $"the mean needs {size} finite numbers, one for each row of the matrix, but has {Mean.Length}"
            );
        }
    }

    /// <summary>The mean.</summary>
    public ImmutableArray<double> Mean { get; }

    /// <summary>Each variable's standard deviation.</summary>
    public ImmutableArray<double> Deviations { get; }

    /// <summary>The density as a formula in x1, x2, …</summary>
    public string Formula
    {
        get
        {
            IEnumerable<int> rows = Enumerable.Range(0, Mean.Length);
            double logOfPeak = rows.Sum(row => Math.Log(root[row, row] / Math.Sqrt(Math.Tau)));
            string squares = string.Join(" + ", rows.Select(SquareOfRow));
            return $"exp({Number(logOfPeak)} - ({squares})/2)";
        }
    }

    /// <summary>The density with this covariance matrix, and a mean of zero by default.</summary>
    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public static Gaussian FromCovariance(double[,] covariance, IEnumerable<double>? mean = null)
    {
        double[,] lower = Cholesky.Factor(covariance, "covariance");
        return new Gaussian(Cholesky.Inverse(lower), lower, mean);
    }

    /// <summary>The density with this inverse of its covariance matrix, and a mean of zero by default.</summary>
    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public static Gaussian FromPrecision(double[,] precision, IEnumerable<double>? mean = null)
    {
        double[,] lower = Cholesky.Factor(precision, "precision");
        return new Gaussian(Transposed(lower), Transposed(Cholesky.Inverse(lower)), mean);
    }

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

    /// <summary>Builds the density on a grid. The build starts from the mean, and the check looks around it.</summary>
    public BuildResult Build(
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (grid.Dimensions != Mean.Length)
        {
            throw new QttInputException(
                $"the Gaussian has {Mean.Length} variables, but the grid has {grid.Dimensions}"
            );
        }

        options ??= new BuildOptions();
        IEnumerable<double> peak = grid.Axes.Zip(Mean, (axis, mean) => axis.Snap(mean));
        BuildOptions fromPeak = options with { Pivots = [.. options.Pivots, [.. peak]] };
        return TrainBuilder.Build(Formula, grid, fromPeak, progress, cancellation);
    }

    private static double Deviation(double[,] inverseRoot, int row)
    {
        IEnumerable<int> columns = Enumerable.Range(0, inverseRoot.GetLength(1));
        double variance = columns.Sum(column => inverseRoot[row, column] * inverseRoot[row, column]);

        // Rounded to the digits that the factorization keeps, so that a variance of 1 gives a box with round ends.
        string rounded = Math.Sqrt(variance).ToString("G13", CultureInfo.InvariantCulture);
        return double.Parse(rounded, CultureInfo.InvariantCulture);
    }

    private static double[,] Transposed(double[,] matrix) =>
        Matrix<double>.Build.DenseOfArray(matrix).Transpose().ToArray();

    private static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private string SquareOfRow(int row)
    {
        // A term below round-off would only tie variables together that are separate.
        bool Matters(int axis) => Math.Abs(root[row, axis]) * Deviations[axis] > 1e-14;
        string Centred(int axis) => Mean[axis] == 0 ? $"x{axis + 1}" : $"(x{axis + 1} - {Number(Mean[axis])})";
        string Term(int axis) => $"{Number(root[row, axis])}*{Centred(axis)}";

        IEnumerable<string> terms = Enumerable.Range(0, Mean.Length).Where(Matters).Select(Term);
        return $"({string.Join(" + ", terms)})^2";
    }
}
