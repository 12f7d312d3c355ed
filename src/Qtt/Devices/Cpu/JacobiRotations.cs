using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// One-sided Jacobi: rotates pairs of rows until all are orthogonal. On the R of a pivoted QR it needs few sweeps
/// (Drmač and Veselić, "New fast and accurate Jacobi SVD algorithm"), and repeated singular values do not trouble it.
/// </summary>
internal static unsafe class JacobiRotations<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // Convergence is quadratic and takes about ten sweeps at most; this only bounds the loop.
    private const int MaxSweeps = 100;

    // Rows this small against a matrix scaled to about 1 are left alone, since their products underflow.
    private const double Negligible = 1e-280;

    /// <summary>
    /// Makes the first <paramref name="length"/> columns of the rows orthogonal, carrying the other columns along, and
    /// gives those parts' squared norms. Both widths are whole vectors. Returns whether it converged.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Orthogonalize(in NativeMatrix rows, int length, double* squares)
    {
        double tolerance = Precision.Epsilon * (2 + Math.Sqrt(length));
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            for (int row = 0; row < rows.Rows; row++)
            {
                squares[row] = Vectors<TSimd, TVector>.Dot(rows.Row(row), rows.Row(row), length);
            }

            bool rotated = false;

            // Pairs on one anti-diagonal share no row, so the processor overlaps their square roots and divisions.
            for (int diagonal = 1; diagonal <= (2 * rows.Rows) - 3; diagonal++)
            {
                for (int p = Math.Max(0, diagonal - rows.Rows + 1), q = diagonal - p; p < q; p++, q--)
                {
                    double product = Vectors<TSimd, TVector>.Dot(rows.Row(p), rows.Row(q), length);
                    if (Math.Min(squares[p], squares[q]) > Negligible && Math.Abs(product) > tolerance * Math.Sqrt(squares[p]) * Math.Sqrt(squares[q]))
                    {
                        Rotate(rows, p, q, product, length, squares);
                        rotated = true;
                    }
                }
            }

            if (!rotated)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Rotate(in NativeMatrix rows, int p, int q, double product, int length, double* squares)
    {
        double ratio = (squares[q] - squares[p]) / (2 * product);
        double tangent = Math.Abs(ratio) > 1e8 ? 0.5 / ratio : Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + (ratio * ratio)));
        double secant = Math.Sqrt(1 + (tangent * tangent)), sine = tangent / secant;

        // cos − 1 is kept apart from the 1: rounded together, thousands of small rotations would stretch the rows.
        TVector shrink = TSimd.Broadcast(-sine * tangent / (1 + secant)), plus = TSimd.Broadcast(sine), minus = TSimd.Broadcast(-sine);
        double* first = rows.Row(p), second = rows.Row(q);
        for (int at = 0, end = rows.Columns; at < end; at += TSimd.Lanes)
        {
            TVector x = TSimd.Load(first + at), y = TSimd.Load(second + at);
            TSimd.Store(first + at, TSimd.Add(x, TSimd.MultiplyAdd(minus, y, TSimd.Multiply(shrink, x))));
            TSimd.Store(second + at, TSimd.Add(y, TSimd.MultiplyAdd(plus, x, TSimd.Multiply(shrink, y))));
        }

        squares[p] = Updated(squares[p], -tangent * product, first, length);
        squares[q] = Updated(squares[q], tangent * product, second, length);
    }

    /// <summary>A squared norm after a rotation, measured again where the update would cancel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Updated(double square, double change, double* row, int length) =>
        change > -0.9 * square ? square + change : Vectors<TSimd, TVector>.Dot(row, row, length);
}
