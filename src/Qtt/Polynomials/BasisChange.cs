namespace Qtt.Polynomials;

/// <summary>
/// Rewrites a Chebyshev series in another basis. Cutting the result short is the projection under that basis's weight.
/// </summary>
internal static class BasisChange
{
    private static readonly double[] Stretches = [.. Enumerable.Range(0, 24).Select(step => Math.Pow(2, step / 3.0))];

    public static Series FromChebyshev(double[] coefficients, Interval range, Basis basis, int degree)
    {
        if (basis == Basis.Chebyshev)
        {
            return new Series(basis, coefficients.Take(degree + 1), range.Low, range.High);
        }

        Series? AtStretch(double stretch)
        {
            double[] converted = Convert(coefficients, basis, stretch);
            double[] kept = converted[..Math.Min(degree + 1, converted.Length)];
            return kept.All(double.IsFinite) ? Placed(basis, kept, range, stretch) : null;
        }

        // An unbounded basis has no interval of its own, so the range goes where the terms cancel least.
        Series? best = basis.IsUnbounded
            ? Stretches.Select(AtStretch).OfType<Series>().MinBy(series => SumOfTerms(series, range))
            : AtStretch(1);
        return best
            ?? throw new MethodRefusedException(
                $"the {basis} coefficients of degree {coefficients.Length - 1} overflow; use the chebyshev basis"
            );
    }

    /// <summary>The series in which the range covers the basis's reference interval times the stretch.</summary>
    private static Series Placed(Basis basis, double[] coefficients, Interval range, double stretch)
    {
        if (stretch == 1)
        {
            return new Series(basis, coefficients, range.Low, range.High);
        }

        Interval reference = basis.Reference;
        double unit = range.Radius / (stretch * reference.Radius);
        double origin = range.Low - (unit * stretch * reference.Low);
        return new Series(basis, coefficients, origin + (unit * reference.Low), origin + (unit * reference.High));
    }

    private static double SumOfTerms(Series series, Interval range)
    {
        double[] sizes = series.BasisSizes(range);
        double sum = sizes.Zip(series.Coefficients, (size, coefficient) => size * Math.Abs(coefficient)).Sum();
        return double.IsFinite(sum) ? sum : double.MaxValue;
    }

    /// <summary>Clenshaw's recursion on coefficient vectors, where t·P(k) = (P(k+1) − β·P(k) + γ·P(k−1))/α.</summary>
    private static double[] Convert(double[] coefficients, Basis basis, double stretch)
    {
        int count = coefficients.Length;
        Recurrence[] steps = [.. Enumerable.Range(0, count).Select(k => basis[k])];
        double radius = stretch * basis.Reference.Radius;
        double middle = stretch * basis.Reference.Middle;
        double[] next = new double[count];
        double[] afterNext = new double[count];
        for (int k = count - 1; k >= 0; k--)
        {
            double[] current = afterNext;
            for (int j = 0; j < count - k; j++)
            {
                current[j] = (j == 0 ? coefficients[k] : 0) - afterNext[j];
            }

            for (int j = 0; j < count - 1 - k; j++)
            {
                double term = (k == 0 ? 1 : 2) * next[j] / radius;
                current[j + 1] += term / steps[j].Alpha;
                current[j] -= term * ((steps[j].Beta / steps[j].Alpha) + middle);
                if (j > 0)
                {
                    current[j - 1] += term * steps[j].Gamma / steps[j].Alpha;
                }
            }

            afterNext = next;
            next = current;
        }

        return next;
    }
}
