using System.Numerics;
using System.Runtime.CompilerServices;

namespace Qtt.Polynomials;

/// <summary>
/// The Fourier transform of an even sequence. MathNet's takes a sine for every butterfly, which was half of a short
/// build.
/// </summary>
internal static class CosineTransform
{
    // Larger tables are made anew each time, and not kept.
    private const int LargestKept = 1 << 16;

    // exp(−πi·k/n) for k below n, where n is the length. It serves every shorter length too.
    private static Complex[] kept = [Complex.One];

    /// <summary>X(k) = Σ x(j)·cos(π·j·k/n) over a whole period of 2n, from x(0) … x(n), for k from 0 to n.</summary>
    public static double[] Of(ReadOnlySpan<double> values, double scale) =>
        int.IsPow2(values.Length - 1) ? OfPowerOfTwo(values, scale) : OfAnyLength([.. values], scale);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] OfPowerOfTwo(ReadOnlySpan<double> values, double scale)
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
            reversed ^= ReversedCarry(index, half);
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

    /// <summary>Bluestein's method: 2·j·k = j² + k² − (k − j)² makes the sum a convolution with a chirp.</summary>
    private static double[] OfAnyLength(double[] values, double scale)
    {
        int half = values.Length - 1;
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * half));

        // Whole turns are taken off in integers, so that a long chirp loses no digits.
        Complex Chirp(long j) => Clockwise(j * j % (4L * half) / (2.0 * half));
        double Weight(int j) => j == 0 || j == half ? scale : 2 * scale;

        Complex[] signal = Fourier(length, j => j <= half ? Weight(j) * values[j] * Chirp(j) : 0);
        Complex[] filter = Fourier(length, j => Complex.Conjugate(Chirp(Math.Min(j, length - j))) / length);

        // A second forward transform is the inverse, read backwards.
        Complex[] backwards = Fourier(length, j => signal[j] * filter[j]);
        return [.. Enumerable.Range(0, half + 1).Select(k => (Chirp(k) * backwards[(length - k) % length]).Real)];
    }

    /// <summary>The length is a power of two.</summary>
    private static Complex[] Fourier(int length, Func<int, Complex> entryAt)
    {
        Complex[] values = new Complex[length];
        int reversed = 0;
        for (int index = 0; index < length; index++)
        {
            values[reversed] = entryAt(index);
            reversed ^= ReversedCarry(index, length);
        }

        Butterflies(values, RootsFor(length));
        return values;
    }

    /// <summary>The bits that flip when the index grows by one, in reverse order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReversedCarry(int index, int length) =>
        length - (length >> (BitOperations.TrailingZeroCount(index + 1) + 1));

    private static Complex Clockwise(double halfTurns)
    {
        (double sine, double cosine) = double.SinCosPi(halfTurns);
        return new Complex(cosine, -sine);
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
            roots[k] = Clockwise((double)k / length);
        }

        if (length <= LargestKept)
        {
            kept = roots;
        }

        return roots;
    }
}
