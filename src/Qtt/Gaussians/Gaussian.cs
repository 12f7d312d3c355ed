using System.Collections.Immutable;
using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace Qtt;

/// <summary>A multivariate normal density, in the caller's own variables.</summary>
public sealed class Gaussian
{
    // The asymmetry of a matrix that was computed, or printed with fewer digits than a double has.
    private const double Asymmetry = 1e-10;

    // |Root·(x − mean)|² is the exponent's quadratic form.
    private readonly double[,] root;

    private Gaussian(double[,] root, double[,] inverseRoot, IEnumerable<double>? mean)
    {
        this.root = root;
        int[] axes = [.. Enumerable.Range(0, root.GetLength(0))];
        Mean = [.. mean ?? new double[axes.Length]];

        // Rounded to the digits that the factorization keeps, so that a variance of 1 gives a box with round ends.
        Deviations = [.. axes.Select(i => Math.Sqrt(axes.Sum(j => inverseRoot[i, j] * inverseRoot[i, j])))
            .Select(deviation => double.Parse(deviation.ToString("G13", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))];
        if (Mean.Length != axes.Length || !Mean.All(double.IsFinite))
        {
            throw new QttInputException($"the mean needs {axes.Length} finite numbers, one for each row of the matrix, but has {Mean.Length}");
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
            static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

            // A term below round-off would only tie variables together that are separate.
            int[] axes = [.. Enumerable.Range(0, Mean.Length)];
            string Square(int i) => $"({string.Join(" + ", axes.Where(j => Math.Abs(root[i, j]) * Deviations[j] > 1e-14).Select(j =>
                $"{Number(root[i, j])}*{(Mean[j] == 0 ? $"x{j + 1}" : $"(x{j + 1} - {Number(Mean[j])})")}"))})^2";
            return $"exp({Number(axes.Sum(i => Math.Log(root[i, i] / Math.Sqrt(Math.Tau))))} - ({string.Join(" + ", axes.Select(Square))})/2)";
        }
    }

    /// <summary>The density with this covariance matrix, and a mean of zero by default.</summary>
    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public static Gaussian FromCovariance(double[,] covariance, IEnumerable<double>? mean = null)
    {
        double[,] lower = Cholesky(covariance, "covariance");
        return new Gaussian(Inverse(lower), lower, mean);
    }

    /// <summary>The density with this inverse of its covariance matrix, and a mean of zero by default.</summary>
    /// <exception cref="QttInputException">The matrix is not square, symmetric and positive definite.</exception>
    public static Gaussian FromPrecision(double[,] precision, IEnumerable<double>? mean = null)
    {
        double[,] lower = Cholesky(precision, "precision");
        return new Gaussian(Transposed(lower), Transposed(Inverse(lower)), mean);
    }

    /// <summary>The grid on which each variable spans so many standard deviations either side of its mean. Six leave out 2e-9 of the mass for each.</summary>
    public Grid Box(int digits, double deviations = 6, SiteOrder order = SiteOrder.Serial, int @base = 2) =>
        deviations > 0
            ? new(Mean.Zip(Deviations, (mean, deviation) => new Axis(mean - (deviations * deviation), mean + (deviations * deviation), digits, @base)), order)
            : throw new QttInputException($"the box must span more than 0 standard deviations, not {deviations}");

    /// <summary>Builds the density on a grid. The build starts from the mean, and the check looks around it.</summary>
    public BuildResult Build(Grid grid, BuildOptions? options = null, IProgress<BuildProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        options ??= new BuildOptions();
        return grid.Dimensions == Mean.Length
            ? TrainBuilder.Build(Formula, grid, options with { Pivots = [.. options.Pivots, [.. grid.Axes.Zip(Mean, (axis, mean) => axis.Snap(mean))]] }, progress, cancellation)
            : throw new QttInputException($"the Gaussian has {Mean.Length} variables, but the grid has {grid.Dimensions}");
    }

    /// <summary>Written out here so that a refusal can say at which variable the matrix fails.</summary>
    private static double[,] Cholesky(double[,] matrix, string name)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        int size = matrix.GetLength(0);
        if (size == 0 || size != matrix.GetLength(1) || !matrix.Cast<double>().All(double.IsFinite))
        {
            throw new QttInputException($"the {name} matrix must be square and finite, but has {size} rows and {matrix.GetLength(1)} columns");
        }

        double[,] lower = new double[size, size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                if (Math.Abs(matrix[i, j] - matrix[j, i]) > Asymmetry * Math.Sqrt(Math.Abs(matrix[i, i])) * Math.Sqrt(Math.Abs(matrix[j, j])))
                {
                    throw new QttInputException($"the {name} matrix is not symmetric: row {i + 1}, column {j + 1} is {matrix[i, j]}, but row {j + 1}, column {i + 1} is {matrix[j, i]}");
                }

                double rest = (matrix[i, j] / 2) + (matrix[j, i] / 2) - Enumerable.Range(0, j).Sum(k => lower[i, k] * lower[j, k]);
                lower[i, j] = j < i ? rest / lower[j, j]
                    : rest > 16 * size * Precision.Epsilon * Math.Abs(matrix[i, i]) ? Math.Sqrt(rest)
                    : throw new QttInputException($"the {name} matrix is not positive definite: {(matrix[i, i] <= 0 ? $"its diagonal entry {i + 1} is not positive" : $"its first {i + 1} rows and columns are {(rest < -Asymmetry * matrix[i, i] ? "indefinite" : "singular")}")}");
            }
        }

        return lower;
    }

    private static double[,] Inverse(double[,] lower)
    {
        double[,] inverse = new double[lower.GetLength(0), lower.GetLength(0)];
        for (int i = 0; i < lower.GetLength(0); i++)
        {
            for (int j = 0; j <= i; j++)
            {
                inverse[i, j] = ((i == j ? 1 : 0) - Enumerable.Range(j, i - j).Sum(k => lower[i, k] * inverse[k, j])) / lower[i, i];
            }
        }

        return inverse;
    }

    private static double[,] Transposed(double[,] matrix) => Matrix<double>.Build.DenseOfArray(matrix).Transpose().ToArray();
}
