using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// The left singular vectors of a matrix with no more rows than columns: Householder bidiagonalization, then Golub and
/// Kahan's implicit QR iteration, which Wilkinson's shift makes converge on every matrix. The right vectors are never
/// needed.
/// </summary>
internal static unsafe class LeftSingularVectors<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // A value takes about two iterations; this only bounds the loop.
    private const int MaxIterationsPerValue = 100;

    public static long ScratchLength(int rows, int columns, int parts) =>
        (4L * rows) + Bidiagonal<TSimd, TVector>.ScratchLength(rows, columns, parts);

    /// <summary>
    /// Takes [A | I], with A padded by zeros to <paramref name="length"/> columns, and turns I into Uᴴ, in no
    /// particular order of rows. Each row is followed by its other parts. A is destroyed. Returns whether it converged.
    /// </summary>
    public static bool Find(in NativeMatrix joined, int length, int parts, double* scratch)
    {
        int count = joined.Rows / parts;
        double* diagonal = scratch + Bidiagonal<TSimd, TVector>.ScratchLength(count, length, parts);
        double* upper = diagonal + count;
        double* cosines = upper + count;
        double* sines = cosines + count;
        Bidiagonal<TSimd, TVector>.Reduce(joined, length, parts, diagonal, upper, scratch);

        // That made a lower bidiagonal; the iteration works on its transpose, whose right vectors are the ones wanted.
        NativeMatrix vectors = joined.Block(0, length, joined.Rows, joined.Columns - length);
        double tiny = Precision.Epsilon * LargestRowSum(diagonal, upper, count) / 1024;
        int iterationsLeft = MaxIterationsPerValue * count;
        int last = count - 1;
        while (last > 0)
        {
            int first = last;
            while (first > 0 && IsCoupled(diagonal, upper, first, tiny))
            {
                first--;
            }

            if (first == last)
            {
                last--;
                continue;
            }

            if (iterationsLeft == 0)
            {
                return false;
            }

            iterationsLeft--;
            int size = last - first + 1;
            Iterate(diagonal + first, upper + first, size, tiny, cosines, sines);
            for (int part = 0; part < parts; part++)
            {
                Rotate(vectors.Part(part, parts).Block(first, 0, size, vectors.Columns), cosines, sines);
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LargestRowSum(double* diagonal, double* upper, int count)
    {
        double largest = 0;
        for (int index = 0; index < count; index++)
        {
            largest = Math.Max(largest, Math.Abs(diagonal[index]) + Math.Abs(upper[index]));
        }

        return largest;
    }

    /// <summary>Whether more than round-off joins a row of the bidiagonal to the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsCoupled(double* diagonal, double* upper, int row, double tiny)
    {
        double neighbours = Math.Abs(diagonal[row - 1]) + Math.Abs(diagonal[row]);
        return Math.Abs(upper[row - 1]) > tiny + (Precision.Epsilon * neighbours);
    }

    /// <summary>One chase down an unreduced upper bidiagonal, which records the rotations of its columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Iterate(double* d, double* e, int count, double tiny, double* cosines, double* sines)
    {
        // A diagonal of zero would stall the chase, so it is raised to a size that is still far below round-off.
        for (int index = 0; index < count; index++)
        {
            d[index] = Math.Abs(d[index]) < tiny ? tiny : d[index];
        }

        double shift = WilkinsonShift(d, e, count);
        double keep = (d[0] * d[0]) - shift;
        double bulge = d[0] * e[0];
        for (int index = 0; index < count - 1; index++)
        {
            (double cosine, double sine, double length) = Rotation(keep, bulge);
            cosines[index] = cosine;
            sines[index] = sine;
            if (index > 0)
            {
                e[index - 1] = length;
            }

            keep = (cosine * d[index]) + (sine * e[index]);
            double right = (cosine * e[index]) - (sine * d[index]);
            bulge = sine * d[index + 1];
            double next = cosine * d[index + 1];

            // A rotation of the rows clears the bulge below the diagonal, and makes the next one above it.
            (cosine, sine, d[index]) = Rotation(keep, bulge);
            keep = (cosine * right) + (sine * next);
            d[index + 1] = (cosine * next) - (sine * right);
            if (index < count - 2)
            {
                bulge = sine * e[index + 1];
                e[index + 1] = cosine * e[index + 1];
            }
        }

        e[count - 2] = keep;
    }

    /// <summary>The eigenvalue of the last 2 × 2 block of Bᵀ·B that is nearer to its corner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double WilkinsonShift(double* d, double* e, int count)
    {
        double before = count > 2 ? e[count - 3] : 0;
        double corner = (d[count - 1] * d[count - 1]) + (e[count - 2] * e[count - 2]);
        double coupling = d[count - 2] * e[count - 2];
        double half = ((d[count - 2] * d[count - 2]) + (before * before) - corner) / 2;
        double root = Math.CopySign(double.Hypot(half, coupling), half);
        return corner - (coupling * (coupling / (half + root)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Cosine, double Sine, double Length) Rotation(double a, double b)
    {
        double squares = Math.FusedMultiplyAdd(a, a, b * b);
        double length = squares > Householder.Negligible ? Math.Sqrt(squares) : double.Hypot(a, b);
        return length > 0 ? (a / length, b / length, length) : (1, 0, 0);
    }

    /// <summary>
    /// Rotates each row with the next, in turn. The row that moves on stays in registers, two vectors at a time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Rotate(in NativeMatrix rows, double* cosines, double* sines)
    {
        nint stride = rows.RowStride;
        for (int column = 0; column < rows.Columns; column += 2 * TSimd.Lanes)
        {
            // A lone last vector is done twice, to the same effect.
            nint second = column + TSimd.Lanes < rows.Columns ? TSimd.Lanes : 0;
            double* at = rows.Data + column;
            TVector x0 = TSimd.Load(at);
            TVector x1 = TSimd.Load(at + second);
            int end = rows.Rows - 1;
            for (int row = 0; row < end; row++, at += stride)
            {
                TVector cosine = TSimd.Broadcast(cosines[row]);
                TVector sine = TSimd.Broadcast(sines[row]);
                TVector minus = TSimd.Broadcast(-sines[row]);
                TVector y0 = TSimd.Load(at + stride);
                TVector y1 = TSimd.Load(at + stride + second);
                TSimd.Store(at, TSimd.MultiplyAdd(cosine, x0, TSimd.Multiply(sine, y0)));
                TSimd.Store(at + second, TSimd.MultiplyAdd(cosine, x1, TSimd.Multiply(sine, y1)));
                x0 = TSimd.MultiplyAdd(minus, x0, TSimd.Multiply(cosine, y0));
                x1 = TSimd.MultiplyAdd(minus, x1, TSimd.Multiply(cosine, y1));
            }

            TSimd.Store(at, x0);
            TSimd.Store(at + second, x1);
        }
    }
}
