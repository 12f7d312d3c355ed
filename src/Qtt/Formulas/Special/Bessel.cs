namespace Qtt.Formulas;

/// <summary>Bessel functions of the first kind. MathNet's go through complex arithmetic, and are far slower.</summary>
internal static class Bessel
{
    // Up to here the power series cancels less than a digit.
    private const double Small = 2;

    // From here on, Hankel's asymptotic series reaches round-off before it diverges.
    private const double Large = 20;

    // Miller's recurrence forgets its start within this many orders above both the argument and the order wanted.
    private const int SpareOrders = 30;

    // A turning point is within this of its asymptotic place, from which Newton's method needs this many steps.
    private const double ErrorOfGuess = 0.6;
    private const int NewtonSteps = 4;

    // Beyond this, doubles are too far apart to place a turning point to round-off in the value.
    private const double LargestResolved = 1e7;

    public static double J0(double x) => Of(0, x);

    public static double J1(double x) => Of(1, x);

    public static double Of(int order, double x)
    {
        // J₋ₙ(x) = Jₙ(−x) = (−1)ⁿ·Jₙ(x).
        double sign = int.IsOddInteger(order) && (order < 0) != (x < 0) ? -1 : 1;
        double size = Math.Abs(x);
        int index = Math.Abs(order);
        return size switch
        {
            double.NaN => x,
            double.PositiveInfinity => 0,
            <= Small => sign * PowerSeries(index, size),
            < Large => sign * Downward(index, size),
            _ => sign * (index < 2 ? Hankel(index, size) : Upward(index, size)),
        };
    }

    /// <summary>The values of J₀ or J₁ on an interval.</summary>
    public static Interval Enclose(int order, Interval x)
    {
        if (x.Low >= 0)
        {
            return OnPositive(order, x);
        }

        Interval mirrored = OnPositive(order, x with { Low = Math.Max(-x.High, 0), High = -x.Low });
        Interval left = order == 0 ? mirrored : -mirrored;
        return x.High > 0 ? left.Hull(OnPositive(order, x with { Low = 0 })) : left;
    }

    /// <summary>Each swing is smaller than the last, so only the ends and the first turning points count.</summary>
    private static Interval OnPositive(int order, Interval x)
    {
        Interval values = Interval.Between(Of(order, x.Low), Of(order, x.High), x.Undefined);
        if (x.Low == x.High)
        {
            return values;
        }

        if (x.Low > LargestResolved)
        {
            bool turns = x.Width > 3 || Math.Sign(Slope(order, x.Low)) != Math.Sign(Slope(order, x.High));
            double envelope = Math.Sqrt(2 / Math.PI / x.Low);
            return turns ? values.Hull(Reach(order, x, envelope)) : values;
        }

        double phase = 0.25 + (0.5 * order);
        double first = Math.Max(1 - order, Math.Floor((x.Low / Math.PI) - phase));
        for (double turn = first; turn < first + 4; turn++)
        {
            double guess = (turn + phase) * Math.PI;
            if (guess < x.Low || guess - ErrorOfGuess > x.High)
            {
                continue;
            }

            double turning = TurningPointNear(order, guess);
            values = x.Contains(turning) ? values.Hull(Interval.Point(Of(order, turning))) : values;
        }

        return values;
    }

    /// <summary>The crest, the trough or both, of an interval far out that holds a turning point.</summary>
    private static Interval Reach(int order, Interval x, double envelope) =>
        x.Width > 3 ? new(-envelope, envelope) : Interval.Point(Math.CopySign(envelope, Slope(order, x.Low)));

    private static double Slope(int order, double x) => order == 0 ? -J1(x) : J0(x) - (J1(x) / x);

    private static double TurningPointNear(int order, double x)
    {
        for (int step = 0; step < NewtonSteps; step++)
        {
            // Bessel's equation gives the curvature.
            double slope = Slope(order, x);
            x += slope / ((slope / x) + ((1 - (order / (x * x))) * Of(order, x)));
        }

        return x;
    }

    private static double PowerSeries(int order, double x)
    {
        // 1/13!² is far below round-off.
        double sum = 1;
        for (int k = 13; k > 0; k--)
        {
            sum = 1 - (sum * (x * x / (4 * k * (k + order))));
        }

        for (int k = 1; k <= order; k++)
        {
            sum *= x / (2 * k);
        }

        return sum;
    }

    /// <summary>Miller's recurrence, scaled by J₀ + 2·J₂ + 2·J₄ + … = 1.</summary>
    private static double Downward(int order, double x)
    {
        double above = 0;
        double current = 1;
        double evenSum = 0;
        double wanted = 0;
        for (int k = Math.Max(order, (int)x) + SpareOrders; k > 0; k--)
        {
            evenSum += int.IsEvenInteger(k) ? current : 0;
            double below = Math.FusedMultiplyAdd(2 * k / x, current, -above);
            above = current;
            current = below;
            wanted = k - 1 == order ? current : wanted;
        }

        return wanted / (current + (2 * evenSum));
    }

    /// <summary>The same recurrence the other way, which is stable while the order is below the argument.</summary>
    private static double Upward(int order, double x)
    {
        double below = Hankel(0, x);
        double current = Hankel(1, x);
        for (int k = 1; k < order; k++)
        {
            double above = (2 * k / x * current) - below;
            below = current;
            current = above;
        }

        return current;
    }

    /// <summary>√(2/πx)·(P·cos χ − Q·sin χ) for χ = x − π/4 − order·π/2, which is not formed, lest it round.</summary>
    private static double Hankel(int order, double x)
    {
        double restOfP = 0;
        double q = 0;
        double term = 1;
        for (int k = 1; Math.Abs(term) > Precision.Epsilon / 8; k += 2)
        {
            term *= ((4 * order) - (((2 * k) - 1) * ((2 * k) - 1))) / (8 * k * x);
            q += term;
            term *= ((((2 * k) + 1) * ((2 * k) + 1)) - (4 * order)) / (8 * (k + 1) * x);
            restOfP += term;
        }

        (double sin, double cos) = Math.SinCos(x);
        double inPhase = order == 0 ? cos + sin : sin - cos;
        double outOfPhase = order == 0 ? cos - sin : sin + cos;
        return (inPhase + ((restOfP * inPhase) + (q * outOfPhase))) / (Math.Sqrt(Math.PI) * Math.Sqrt(x));
    }
}
