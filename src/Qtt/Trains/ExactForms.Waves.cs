namespace Qtt.Trains;

internal static partial class ExactForms
{
    /// <summary>
    /// sin(t) or cos(t), of rank 2. The bond holds the cosine and sine of the sum so far, and a site rotates them.
    /// </summary>
    public static BalancedTrain Wave(SiteSum t, bool sine)
    {
        Grid grid = t.Grid;
        Angle first = new(t.Offset, 0);
        Angle[] steps = new Angle[grid.SiteCount];
        foreach ((int index, Axis axis) in grid.Axes.Index())
        {
            first = first.Plus(new Angle(axis.Lower, 0).Times(t.Weights[index]));
            Angle step = Angle.Sum(axis.Upper, -axis.Lower).Times(t.Weights[index]);
            foreach (int site in grid.SitesOf(index))
            {
                step = step.Over(axis.Base);
                steps[site] = step;
            }
        }

        (double sin, double cos) = first.SinCos();
        double[] closing = sine ? [sin, cos] : [cos, -sin];
        return Automaton(grid.ModeSizes, closing, (site, digit) => Rotation(steps[site].Times(digit)));
    }

    private static double[,] Rotation(Angle angle)
    {
        (double sin, double cos) = angle.SinCos();
        return new[,]
        {
            { cos, sin },
            { -sin, cos },
        };
    }

    /// <summary>High + Low, in twice the working precision: one double holds a phase of 1e9 only to 1e-7.</summary>
    private readonly record struct Angle(double High, double Low)
    {
        public static Angle Sum(double a, double b)
        {
            (double sum, double error) = Precision.TwoSum(a, b);
            return new Angle(sum, error);
        }

        public Angle Plus(Angle other)
        {
            Angle sum = Sum(High, other.High);
            return sum with { Low = sum.Low + Low + other.Low };
        }

        public Angle Times(double factor)
        {
            double product = High * factor;
            return new Angle(product, Math.FusedMultiplyAdd(High, factor, -product) + (Low * factor));
        }

        public Angle Over(double divisor)
        {
            double quotient = High / divisor;
            return new Angle(quotient, (Math.FusedMultiplyAdd(-quotient, divisor, High) + Low) / divisor);
        }

        public (double Sin, double Cos) SinCos()
        {
            (double sinHigh, double cosHigh) = Math.SinCos(High);
            (double sinLow, double cosLow) = Math.SinCos(Low);
            return ((sinHigh * cosLow) + (cosHigh * sinLow), (cosHigh * cosLow) - (sinHigh * sinLow));
        }
    }
}
