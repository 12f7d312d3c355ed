using System.Numerics;
using System.Runtime.InteropServices;

namespace Qtt.Operators;

/// <summary>
/// The series of 1/(z − x) = Σ (2 − δ(k, 0))·T(k, x)·t^k/s, where s = √(z − 1)·√(z + 1) and t = z − s. Here x is the
/// spectrum's range mapped onto [−1, 1], and z is E + i·broadening mapped likewise.
/// </summary>
internal sealed class Resolvent
{
    // So many energies are summed side by side, which hides the wait for each step's result.
    private const int Block = 64;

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
        double[] real = new double[Block];
        double[] imaginary = new double[Block];
        for (int first = 0; first < values.Length; first += Block)
        {
            int count = Math.Min(Block, values.Length - first);
            for (int lane = 0; lane < count; lane++)
            {
                Complex t = RootsAt(at[first + lane]).T;
                real[lane] = t.Real;
                imaginary[lane] = t.Imaginary;
            }

            (double[] sumsReal, double[] sumsImaginary) = Horner(moments, real, imaginary, count);
            for (int lane = 0; lane < count; lane++)
            {
                Complex sum = (2 * new Complex(sumsReal[lane], sumsImaginary[lane])) - moments[0];
                values[first + lane] = -(sum / RootsAt(at[first + lane]).S).Imaginary / Math.PI / range.Radius;
            }
        }
    }

    private static (double[], double[]) Horner(double[] moments, double[] real, double[] imaginary, int count)
    {
        double[] sumsReal = new double[Block];
        double[] sumsImaginary = new double[Block];
        ReadOnlySpan<Vector<double>> a = MemoryMarshal.Cast<double, Vector<double>>(real);
        ReadOnlySpan<Vector<double>> b = MemoryMarshal.Cast<double, Vector<double>>(imaginary);
        Span<Vector<double>> x = MemoryMarshal.Cast<double, Vector<double>>(sumsReal.AsSpan());
        Span<Vector<double>> y = MemoryMarshal.Cast<double, Vector<double>>(sumsImaginary.AsSpan());
        int vectors = (count + Vector<double>.Count - 1) / Vector<double>.Count;
        for (int k = moments.Length - 1; k >= 0; k--)
        {
            Vector<double> moment = Vector.Create(moments[k]);
            for (int index = 0; index < vectors; index++)
            {
                // x + iy ← moment + (x + iy)·(a + ib)
                Vector<double> next = moment + (x[index] * a[index]) - (y[index] * b[index]);
                y[index] = (x[index] * b[index]) + (y[index] * a[index]);
                x[index] = next;
            }
        }

        return (sumsReal, sumsImaginary);
    }

    /// <summary>As 1/(z + s), t does not cancel far from the range.</summary>
    private (Complex S, Complex T) RootsAt(double energy)
    {
        Complex z = new Complex(energy - range.Middle, broadening) / range.Radius;
        Complex s = Complex.Sqrt(z - 1) * Complex.Sqrt(z + 1);
        return (s, 1 / (z + s));
    }
}
