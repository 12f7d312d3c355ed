using System.Numerics;
using System.Runtime.CompilerServices;

namespace Qtt.Polynomials;

/// <summary>
/// The Fourier transform of an even sequence whose length is a power of two. MathNet's takes a sine for every
/// butterfly, which was half of a short build.
/// </summary>
internal static class CosineTransform
{
    // Larger tables are made anew each time, and not kept.
    private const int LargestKept = 1 << 16;

    // exp(−πi·k/n) for k below n, where n is the length. It serves every shorter length too.
    private static Complex[] kept = [Complex.One];

    /// <summary>X(k) = Σ x(j)·cos(π·j·k/n) over a whole period of 2n, from x(0) … x(n), for k from 0 to n.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Of(ReadOnlySpan<double> values, double scale)
    {
        // The even entries are the real parts and the odd ones the imaginary parts of a sequence half as long.
        int half = values.Length - 1;
        Complex[] roots = RootsFor(half);
        using Borrowed<Complex> borrowed = new(half);
        Span<Complex> packed = borrowed.Span;
        int reversed = 0;
        for (int index = 0; index < half; index++)
        {
            double even = values[Math.Min(2 * index, 2 * (half - index))];
            double odd = values[Math.Min((2 * index) + 1, (2 * (half - index)) - 1)];
            packed[reversed] = new Complex(scale * even, scale * odd);
            reversed ^= half - (half >> (BitOperations.TrailingZeroCount(index + 1) + 1));
        }

        Butterflies(packed, roots);
        double[] transform = new double[half + 1];
        transform[0] = packed[0].Real + packed[0].Imaginary;
        transform[half] = packed[0].Real - packed[0].Imaginary;
        int step = roots.Length / half;
        for (int k = 1; k < half; k++)
        {
            Complex mirror = Complex.Conjugate(packed[half - k]);
            Complex ofOdd = roots[k * step] * (packed[k] - mirror);
            transform[k] = ((packed[k].Real + mirror.Real) / 2) + (ofOdd.Imaginary / 2);
        }

        return transform;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Butterflies(Span<Complex> values, Complex[] roots)
    {
        for (int span = 1; span < values.Length; span *= 2)
        {
            int step = roots.Length / span;
            for (int start = 0; start < values.Length; start += 2 * span)
            {
                for (int offset = 0; offset < span; offset++)
                {
                    Complex low = values[start + offset];
                    Complex turned = roots[offset * step] * values[start + span + offset];
                    values[start + offset] = low + turned;
                    values[start + span + offset] = low - turned;
                }
            }
        }
    }

    private static Complex[] RootsFor(int length)
    {
        Complex[] roots = kept;
        if (roots.Length >= length)
        {
            return roots;
        }

        roots = new Complex[length];
        for (int k = 0; k < length; k++)
        {
            (double sine, double cosine) = double.SinCosPi((double)k / length);
            roots[k] = new Complex(cosine, -sine);
        }

        if (length <= LargestKept)
        {
            kept = roots;
        }

        return roots;
    }
}
