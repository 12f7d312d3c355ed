namespace Qtt.Polynomials;

/// <summary>
/// Legendre's polynomials with a mean square of 1 on [−1, 1], so that the length of a function's coefficients is its
/// RMS value. They obey u·p(k) = b(k+1)·p(k+1) + b(k)·p(k−1). Each matrix is square, in rows.
/// </summary>
internal static class UnitLegendre
{
    /// <summary>Row j holds the coefficients of p(j)(shift + scale·u) in the polynomials of u.</summary>
    public static double[] Restriction(int length, double shift, double scale)
    {
        double[] couplings = Couplings(length);
        return ByRecurrence(couplings, shift, scale, j => (1 / couplings[j], couplings[j - 1] / couplings[j]));
    }

    /// <summary>Row j holds the coefficients of Chebyshev's polynomial T(j).</summary>
    public static double[] OfChebyshev(int length) =>
        ByRecurrence(Couplings(length), 0, 1, j => j == 1 ? (1, 0) : (2, 1));

    private static double[] Couplings(int length)
    {
        double[] couplings = new double[length];
        for (int k = 1; k < length; k++)
        {
            couplings[k] = k / Math.Sqrt((4.0 * k * k) - 1);
        }

        return couplings;
    }

    /// <summary>Of q(j) = last·(shift + scale·u)·q(j−1) − beforeLast·q(j−2), from q(0) = 1.</summary>
    private static double[] ByRecurrence(
        double[] couplings,
        double shift,
        double scale,
        Func<int, (double Last, double BeforeLast)> factorsOf
    )
    {
        int length = couplings.Length;
        double[] matrix = new double[length * length];
        matrix[0] = 1;
        for (int j = 1; j < length; j++)
        {
            (double last, double beforeLast) = factorsOf(j);
            Span<double> row = matrix.AsSpan(j * length, length);
            ReadOnlySpan<double> above = matrix.AsSpan((j - 1) * length, length);
            ReadOnlySpan<double> higher = matrix.AsSpan(Math.Max(0, j - 2) * length, length);
            for (int k = 0; k < j; k++)
            {
                row[k] += (last * shift * above[k]) - (beforeLast * higher[k]);
                row[k + 1] += last * scale * couplings[k + 1] * above[k];
                row[Math.Max(0, k - 1)] += last * scale * couplings[k] * above[k];
            }
        }

        return matrix;
    }
}
