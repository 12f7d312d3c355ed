namespace Qtt.Gaussians;

/// <summary>Written out here so that a refusal can say at which variable the matrix fails.</summary>
internal static class Cholesky
{
    // The asymmetry of a matrix that was computed, or printed with fewer digits than a double has.
    private const double Asymmetry = 1e-10;

    /// <summary>The lower triangle L with L·Lᵀ = matrix. The name is for messages.</summary>
    public static double[,] Factor(double[,] matrix, string name)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        int size = matrix.GetLength(0);
        if (size == 0 || size != matrix.GetLength(1) || !matrix.Cast<double>().All(double.IsFinite))
        {
            throw new QttInputException(
                $"the {name} matrix must be square and finite, but has {size} rows and {matrix.GetLength(1)} columns"
            );
        }

        double[,] lower = new double[size, size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double known = Enumerable.Range(0, j).Sum(k => lower[i, k] * lower[j, k]);
                double rest = SymmetricEntry(matrix, i, j, name) - known;
                lower[i, j] = j < i ? rest / lower[j, j] : Pivot(matrix, i, rest, name);
            }
        }

        return lower;
    }

    public static double[,] Inverse(double[,] lower)
    {
        int size = lower.GetLength(0);
        double[,] inverse = new double[size, size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double known = Enumerable.Range(j, i - j).Sum(k => lower[i, k] * inverse[k, j]);
                inverse[i, j] = ((i == j ? 1 : 0) - known) / lower[i, i];
            }
        }

        return inverse;
    }

    private static double SymmetricEntry(double[,] matrix, int i, int j, string name)
    {
        double allowed = Asymmetry * Math.Sqrt(Math.Abs(matrix[i, i])) * Math.Sqrt(Math.Abs(matrix[j, j]));
        if (Math.Abs(matrix[i, j] - matrix[j, i]) > allowed)
        {
            throw new QttInputException(
                $"the {name} matrix is not symmetric: row {i + 1}, column {j + 1} is {matrix[i, j]}, but row {j + 1}, column {i + 1} is {matrix[j, i]}"
            );
        }

        return (matrix[i, j] / 2) + (matrix[j, i] / 2);
    }

    /// <summary>The factor's diagonal entry, from what the earlier columns leave of the matrix's.</summary>
    private static double Pivot(double[,] matrix, int i, double rest, string name)
    {
        double diagonal = matrix[i, i];
        double roundOff = 16 * matrix.GetLength(0) * Precision.Epsilon * Math.Abs(diagonal);
        if (rest > roundOff)
        {
            return Math.Sqrt(rest);
        }

        string defect = rest < -Asymmetry * diagonal ? "indefinite" : "singular";
        string reason =
            diagonal <= 0
                ? $"its diagonal entry {i + 1} is not positive"
                : $"its first {i + 1} rows and columns are {defect}";
        throw new QttInputException($"the {name} matrix is not positive definite: {reason}");
    }
}
