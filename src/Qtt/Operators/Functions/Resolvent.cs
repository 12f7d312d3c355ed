using System.Numerics;

namespace Qtt.Operators;

/// <summary>
/// The series of 1/(z − x) = Σ (2 − δ(k, 0))·T(k, x)·t^k/s, where s = √(z − 1)·√(z + 1) and t = z − s. Here x is the
/// spectrum's range mapped onto [−1, 1], and z is E + i·broadening mapped likewise.
/// </summary>
internal sealed class Resolvent
{
    private readonly Interval range;
    private readonly Interval energies;
    private readonly double broadening;

    // The series converges most slowly at one of these: an end of the energies, or the middle or an end of the range.
    private readonly (Complex S, Complex T)[] slowest;

    public Resolvent(Interval range, Interval energies, double broadening)
    {
        this.range = range;
        this.energies = energies;
        this.broadening = broadening;
        IEnumerable<double> places = Enumerable.Range(0, 17).Select(step => range.Low + (step * range.Width / 16));
        slowest = [.. places.Select(energy => RootsAt(Math.Clamp(energy, energies.Low, energies.High))).Distinct()];

        double gap = Math.Max(0, Math.Max(energies.Low - range.High, range.Low - energies.High));
        double largest = 1 / double.Hypot(gap, broadening);
        double rms = Math.Min(largest, Math.Sqrt(Math.PI / broadening / energies.Width));
        Pole = new Norms(new(rms), new(largest));
    }

    /// <summary>The most that 1/|E + i·broadening − λ| can be over the energies, for any λ in the range.</summary>
    public Norms Pole { get; }

    /// <summary>The RMS density if the spectrum were spread evenly. On a range that it fills, none is lower.</summary>
    public double EvenRms
    {
        get
        {
            const int Points = 256;
            double At(int step)
            {
                double energy = energies.Low + (energies.Width * (step + 0.5) / Points);
                double product = ((energy - range.Low) * (energy - range.High)) + (broadening * broadening);
                return Math.Atan2(broadening * range.Width, product) / Math.PI / range.Width;
            }

            return Statistics.Rms([.. Enumerable.Range(0, Points).Select(At)]);
        }
    }

    /// <summary>
    /// The density's error, in poles, if the moments from this degree on are left out. Their sum is geometric, and at
    /// most 2·|t|^(degree − 1)/(|s|·|z − x|).
    /// </summary>
    public double TailFrom(int degree) =>
        slowest.Max(roots => 2 * Math.Pow(roots.T.Magnitude, degree - 1) / roots.S.Magnitude) / Math.PI;

    /// <summary>
    /// The same for a unit error in the polynomial of a degree. It spoils the moments from twice that degree on, by
    /// polynomials that also sum geometrically, to at most four times the tail.
    /// </summary>
    public double GainOf(int degree) => 4 * TailFrom(Math.Max(1, (2 * degree) - 1));

    /// <summary>The least degree whose tail is within so many poles.</summary>
    public int DegreeFor(double allowed)
    {
        double Needed((Complex S, Complex T) roots) =>
            Math.Log(Math.PI * allowed * roots.S.Magnitude / 2)
            / Math.Log(Math.BitDecrement(Math.Min(1, roots.T.Magnitude)));

        return (int)Math.Clamp(Math.Ceiling(slowest.Max(Needed)), 0, int.MaxValue);
    }

    /// <summary>−Im Σ (2 − δ(k, 0))·moment(k)·t^k/(π·s) at each energy, by Horner's rule.</summary>
    public void Densities(double[] moments, ReadOnlySpan<double> at, Span<double> values)
    {
        int width = Vector<double>.Count;
        double[] real = new double[width];
        double[] imaginary = new double[width];
        for (int first = 0; first < values.Length; first += width)
        {
            int count = Math.Min(width, values.Length - first);
            for (int lane = 0; lane < count; lane++)
            {
                Complex t = RootsAt(at[first + lane]).T;
                real[lane] = t.Real;
                imaginary[lane] = t.Imaginary;
            }

            (Vector<double> sumReal, Vector<double> sumImaginary) = Horner(moments, new(real), new(imaginary));
            for (int lane = 0; lane < count; lane++)
            {
                Complex sum = (2 * new Complex(sumReal[lane], sumImaginary[lane])) - moments[0];
                values[first + lane] = -(sum / RootsAt(at[first + lane]).S).Imaginary / Math.PI / range.Radius;
            }
        }
    }

    private static (Vector<double>, Vector<double>) Horner(
        double[] moments,
        Vector<double> real,
        Vector<double> imaginary
    )
    {
        Vector<double> sumReal = default;
        Vector<double> sumImaginary = default;
        for (int k = moments.Length - 1; k >= 0; k--)
        {
            Vector<double> nextReal = Vector.Create(moments[k]) + (sumReal * real) - (sumImaginary * imaginary);
            sumImaginary = (sumReal * imaginary) + (sumImaginary * real);
            sumReal = nextReal;
        }

        return (sumReal, sumImaginary);
    }

    /// <summary>As 1/(z + s), t does not cancel far from the range.</summary>
    private (Complex S, Complex T) RootsAt(double energy)
    {
        Complex z = new Complex(energy - range.Middle, broadening) / range.Radius;
        Complex s = Complex.Sqrt(z - 1) * Complex.Sqrt(z + 1);
        return (s, 1 / (z + s));
    }
}
