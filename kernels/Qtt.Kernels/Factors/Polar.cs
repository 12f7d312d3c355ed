namespace Qtt.Kernels;

/// <summary>A complex number's modulus and phase. Zero has the phase of 1.</summary>
internal readonly record struct Polar(double Size, double Cosine, double Sine)
{
    public static Polar Of(double real, double imaginary)
    {
        if (imaginary == 0)
        {
            return new Polar(Math.Abs(real), real < 0 ? -1.0 : 1.0, 0);
        }

        // The parts' own squares may underflow.
        double larger = Math.Max(Math.Abs(real), Math.Abs(imaginary));
        double x = real / larger;
        double y = imaginary / larger;
        double length = Math.Sqrt((x * x) + (y * y));
        return new Polar(larger * length, x / length, y / length);
    }
}
