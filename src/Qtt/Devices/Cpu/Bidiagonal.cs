using System.Numerics;
using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>Reflects the A of [A | I] to a real lower bidiagonal, and does to I what it does to A's rows.</summary>
internal static unsafe class Bidiagonal<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    public static long ScratchLength(int rows, int columns, int parts) =>
        (parts * (Vectors<TSimd, TVector>.Padded(columns) + ((long)parts * rows)))
        + Vectors<TSimd, TVector>.Padded(rows);

    /// <summary>A has <paramref name="length"/> columns, and each row is followed by its other parts.</summary>
    public static void Reduce(
        in NativeMatrix joined,
        int length,
        int parts,
        double* diagonal,
        double* below,
        double* scratch
    )
    {
        Complex phase = 1;
        for (int step = 0; parts * step < joined.Rows; step++)
        {
            Householder ofRow = ReflectRows(joined, length, parts, step, scratch);
            Householder ofColumn = ReflectColumns(joined, parts, step, scratch);
            diagonal[step] = ofRow.Real;
            below[step] = ofColumn.Real;
            if (parts == 1)
            {
                continue;
            }

            // The column's own phase makes the diagonal real, and the next row's then does so below it.
            (diagonal[step], Complex onDiagonal) = Polar(new(ofRow.Real, ofRow.Imaginary));
            (below[step], Complex underIt) = Polar(new(ofColumn.Real, ofColumn.Imaginary));
            phase = Polar(phase * onDiagonal * Complex.Conjugate(underIt)).Phase;
            if (2 * (step + 1) < joined.Rows)
            {
                Turn(joined.Block(2 * (step + 1), length, 2, joined.Columns - length), phase);
            }
        }
    }

    private static (double Size, Complex Phase) Polar(Complex value)
    {
        double size = Math.Sqrt((value.Real * value.Real) + (value.Imaginary * value.Imaginary));
        return (size, size * size < Householder.Negligible ? 1 : value / size);
    }

    private static void Turn(in NativeMatrix row, Complex phase)
    {
        for (int column = 0; column < row.Columns; column++)
        {
            Complex turned = phase * new Complex(row[0, column], row[1, column]);
            row[0, column] = turned.Real;
            row[1, column] = turned.Imaginary;
        }
    }

    /// <summary>Clears a row right of the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Householder ReflectRows(in NativeMatrix joined, int length, int parts, int step, double* v)
    {
        int start = step & -TSimd.Lanes;
        int width = length - start;
        for (int part = 0; part < parts; part++)
        {
            Span<double> own = new(v + (part * width), width);
            new Span<double>(joined.Row((parts * step) + part) + start, width).CopyTo(own);
            own[..(step - start)].Clear();
        }

        double* head = v + step - start;
        double squares = Vectors<TSimd, TVector>.Dot(v, v, parts * width);
        Householder reflection = Householder.Of(head, parts == 1 ? null : head + width, squares);
        for (int row = parts * (step + 1); row < joined.Rows; row += parts)
        {
            if (parts == 1)
            {
                ReflectRow(joined.Row(row) + start, v, width, reflection.Tau);
            }
            else
            {
                ReflectRow(joined.Row(row) + start, joined.Row(row + 1) + start, v, width, reflection.Tau);
            }
        }

        return reflection;
    }

    /// <summary>row −= τ·(row·vᵀ)·v.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReflectRow(double* row, double* v, int width, double tau)
    {
        TVector factor = TSimd.Broadcast(-tau * Vectors<TSimd, TVector>.Dot(row, v, width));
        for (int at = 0; at < width; at += TSimd.Lanes)
        {
            TSimd.Store(row + at, TSimd.MultiplyAdd(factor, TSimd.Load(v + at), TSimd.Load(row + at)));
        }
    }

    /// <summary>row −= τ·(row·vᴴ)·v, where the imaginary parts of v follow its real ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReflectRow(double* real, double* imaginary, double* v, int width, double tau)
    {
        double* w = v + width;
        double even = Vectors<TSimd, TVector>.Dot(real, v, width) + Vectors<TSimd, TVector>.Dot(imaginary, w, width);
        double odd = Vectors<TSimd, TVector>.Dot(imaginary, v, width) - Vectors<TSimd, TVector>.Dot(real, w, width);
        TVector along = TSimd.Broadcast(-tau * even);
        TVector across = TSimd.Broadcast(-tau * odd);
        TVector back = TSimd.Broadcast(tau * odd);
        for (int at = 0; at < width; at += TSimd.Lanes)
        {
            TVector x = TSimd.Load(v + at);
            TVector y = TSimd.Load(w + at);
            TSimd.Store(real + at, TSimd.MultiplyAdd(along, x, TSimd.MultiplyAdd(back, y, TSimd.Load(real + at))));
            TVector before = TSimd.Load(imaginary + at);
            TSimd.Store(imaginary + at, TSimd.MultiplyAdd(along, y, TSimd.MultiplyAdd(across, x, before)));
        }
    }

    /// <summary>Clears a column below the subdiagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Householder ReflectColumns(in NativeMatrix joined, int parts, int step, double* scratch)
    {
        int top = parts * (step + 1);
        int rows = joined.Rows - top;
        int start = step & -TSimd.Lanes;
        double* v = scratch + joined.Columns;
        double squares = 0;
        for (int row = 0; row < rows; row++)
        {
            v[row] = joined[top + row, step];
            squares += v[row] * v[row];
        }

        if (squares < Householder.Negligible)
        {
            return default;
        }

        NativeMatrix vectors = new(v, parts, rows, rows);
        Householder reflection = Householder.Of(vectors, squares);
        NativeMatrix block = joined.Block(top, start, rows, joined.Columns - start);
        Reflector<TSimd, TVector>.Apply(vectors, reflection.Tau, block, norms: scratch);
        return reflection;
    }
}
