namespace Qtt.Polynomials;

/// <summary>Rewrites a Chebyshev series in another basis. Cutting the result short is the projection under that basis's weight.</summary>
internal static class BasisChange
{
    public static Series FromChebyshev(double[] coefficients, Interval range, Basis basis, int degree)
    {
        if (basis == Basis.Chebyshev)
        {
            return new Series(basis, coefficients.Take(degree + 1), range.Low, range.High);
        }

        // An unbounded basis has no interval of its own, so the range goes where the terms cancel least.
        double[] stretches = basis.IsUnbounded ? [.. Enumerable.Range(0, 24).Select(step => Math.Pow(2, step / 3.0))] : [1];
        Series? best = stretches
            .Select(stretch => (Stretch: stretch, Coefficients: Convert(coefficients, basis, stretch)[..Math.Min(degree + 1, coefficients.Length)]))
            .Where(candidate => candidate.Coefficients.All(double.IsFinite))
            .Select(candidate => Placed(basis, candidate.Coefficients, range, candidate.Stretch))
            .MinBy(series => stretches.Length == 1 ? 0 : SumOfTerms(series, range));
        return best ?? throw new MethodRefusedException($"the {basis} coefficients of degree {coefficients.Length - 1} overflow; use the chebyshev basis");
    }

    /// <summary>The series in which the range covers the basis's reference interval times the stretch.</summary>
    private static Series Placed(Basis basis, double[] coefficients, Interval range, double stretch)
    {
        double unit = range.Radius / (stretch * basis.Reference.Radius), origin = range.Low - (unit * stretch * basis.Reference.Low);
        return stretch == 1
            ? new Series(basis, coefficients, range.Low, range.High)
            : new Series(basis, coefficients, origin + (unit * basis.Reference.Low), origin + (unit * basis.Reference.High));
    }

    private static double SumOfTerms(Series series, Interval range) =>
        series.BasisSizes(range).Zip(series.Coefficients).Sum(term => term.First * Math.Abs(term.Second)) is var sum && double.IsFinite(sum) ? sum : double.MaxValue;

    /// <summary>Clenshaw's recursion on coefficient vectors, where t·P(k) = (P(k+1) − β·P(k) + γ·P(k−1))/α.</summary>
    private static double[] Convert(double[] coefficients, Basis basis, double stretch)
    {
        int count = coefficients.Length;
        Recurrence[] steps = [.. Enumerable.Range(0, count).Select(k => basis[k])];
        double radius = stretch * basis.Reference.Radius, middle = stretch * basis.Reference.Middle;
        double[] next = new double[count], afterNext = new double[count];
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

            (next, afterNext) = (current, next);
        }

        return next;
    }
}
