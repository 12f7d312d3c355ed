namespace Qtt.Polynomials;

/// <summary>
/// Legendre's polynomials with a mean square of 1 on [−1, 1], so that the length of a function's coefficients is its
/// RMS value. They obey u·p(k) = b(k+1)·p(k+1) + b(k)·p(k−1). Each matrix is in rows.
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

    /// <summary>A row for each place, with the polynomials' values there.</summary>
    public static double[] At(int length, params ReadOnlySpan<double> places)
    {
        double[] couplings = Couplings(length);
        double[] values = new double[places.Length * length];
        for (int place = 0; place < places.Length; place++)
        {
            Span<double> row = values.AsSpan(place * length, length);
            row[0] = 1;
            for (int k = 1; k < length; k++)
            {
                row[k] = ((places[place] * row[k - 1]) - (couplings[k - 1] * row[Math.Max(0, k - 2)])) / couplings[k];
            }
        }

        return values;
    }

    /// <summary>The coefficients of the polynomial that is 1 at a place, and has these roots and no others.</summary>
    public static double[] WithRoots(double[] roots, double place)
    {
        double[] couplings = Couplings(roots.Length + 1);
        double[] product = [1];
        foreach (double root in roots)
        {
            double[] next = new double[product.Length + 1];
            for (int k = 0; k < product.Length; k++)
            {
                double scaled = product[k] / (place - root);
                next[k] -= root * scaled;
                next[k + 1] += couplings[k + 1] * scaled;
                next[Math.Max(0, k - 1)] += couplings[k] * scaled;
            }

            product = next;
        }

        return product;
    }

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
