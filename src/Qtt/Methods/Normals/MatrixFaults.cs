using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>Refuses a matrix that is no covariance or precision, and names the variables at fault.</summary>
internal static class MatrixFaults
{
    private const int MostNamed = 8;

    // A variable with a smaller share of the largest weight is not to blame.
    private const double LeastWeight = 1e-6;

    /// <summary>The matrix scaled to a unit diagonal, and the roots of its own.</summary>
    public static (HostMatrix Matrix, double[] Roots) Standardized(double[,] matrix, string name)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        int size = matrix.GetLength(0);
        if (size == 0 || size != matrix.GetLength(1))
        {
            throw new QttInputException(
                $"the {name} matrix must be square and finite, but has {size} rows and {matrix.GetLength(1)} columns"
            );
        }

        double[] roots = [.. Enumerable.Range(0, size).Select(axis => RootOfDiagonal(matrix[axis, axis], axis, name))];
        HostMatrix scaled = HostMatrix.Zeros(size, size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double below = matrix[i, j] / roots[i] / roots[j];
                double above = matrix[j, i] / roots[i] / roots[j];
                if (!(Math.Abs(below - above) <= Cholesky.EntryError))
                {
                    string fault = double.IsFinite(matrix[i, j] + matrix[j, i]) ? "symmetric" : "finite";
                    throw new QttInputException(
                        $"the {name} matrix is not {fault}: row {i + 1}, column {j + 1} is {matrix[i, j]}, but row {j + 1}, column {i + 1} is {matrix[j, i]}"
                    );
                }

                scaled[i, j] = (below + above) / 2;
                scaled[j, i] = scaled[i, j];
                if (Math.Abs(below) > 1 + Cholesky.EntryError)
                {
                    throw new QttInputException(
                        $"the {name} matrix is not positive definite: it is indefinite in x{j + 1} and x{i + 1}, whose entry is {below:G6} times the root of their diagonal entries' product"
                    );
                }
            }

            scaled[i, i] = 1;
        }

        return (scaled, roots);
    }

    /// <summary>The rows are the axes in the order in which they were factorized.</summary>
    public static QttInputException NotDefinite(Breakdown breakdown, int[] rows, string name, bool isPrecision)
    {
        double least = LeastWeight * breakdown.Weights.Max(Math.Abs);
        int[] others =
        [
            .. Enumerable
                .Range(0, breakdown.Row)
                .Where(row => Math.Abs(breakdown.Weights[row]) > least)
                .OrderByDescending(row => Math.Abs(breakdown.Weights[row]))
                .Select(row => rows[row]),
        ];
        int axis = rows[breakdown.Row];
        string all = Listed([axis, .. others]);
        string reason = (breakdown.IsIndefinite, isPrecision) switch
        {
            (true, _) => $"it is indefinite in {all}, whose entries contradict one another",
            (false, true) => $"it is singular in {all}, a combination of which has no bound",
            _ =>
                $"it is singular, since x{axis + 1} is fixed by {Listed(others)}; leave x{axis + 1} out, or give it some variance of its own",
        };
        return new QttInputException($"the {name} matrix is not positive definite: {reason}");
    }

    private static double RootOfDiagonal(double entry, int axis, string name)
    {
        if (!(entry > 0 && double.IsFinite(entry)))
        {
            throw new QttInputException(
                $"the {name} matrix is not positive definite: its diagonal entry {axis + 1} is not positive and finite, but {entry} for x{axis + 1}"
            );
        }

        return Math.Sqrt(entry);
    }

    /// <summary>The axes come with the most important first.</summary>
    private static string Listed(int[] axes)
    {
        List<string> names = [.. axes.Take(MostNamed).Order().Select(axis => $"x{axis + 1}")];
        if (axes.Length > MostNamed)
        {
            names.Add($"{axes.Length - MostNamed} more");
        }

        return names.Count == 1 ? names[0] : $"{string.Join(", ", names[..^1])} and {names[^1]}";
    }
}
