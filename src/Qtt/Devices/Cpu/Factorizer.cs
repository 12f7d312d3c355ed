using System.Numerics.Tensors;

namespace Qtt.Devices.Cpu;

/// <summary>The CPU's <see cref="Workspace.Factorize"/>: a pivoted QR, followed for an SVD by Jacobi rotations of [R | Qᵀ].</summary>
internal static unsafe class Factorizer<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    // The QR ahead of an SVD may drop this share of the threshold: a quarter of a percent of its square.
    private const double ShareOfQr = 0.05;

    public static long ScratchLength(Factorization kind, int rows, int columns) =>
        QrLength(rows, columns) + (kind == Factorization.Qr ? 0 : Math.Min(rows, columns) * (JoinedStride(rows, columns) + 2L));

    /// <summary>A basis without data is not computed.</summary>
    public static Outcome Run(Factorization kind, in NativeMatrix a, in NativeMatrix basis, in NativeMatrix weights, Cut cut, double* scratch, int threads)
    {
        PivotedQr<TSimd, TVector> qr = new(a.Rows, a.Columns, scratch, threads);
        double norm = qr.Load(a, out int exponent);
        if (!double.IsFinite(norm))
        {
            return new Outcome(1, norm, norm);
        }

        double unit = exponent == 0 ? 1 : Math.ScaleB(1, exponent);
        double threshold = cut.Threshold(norm * unit) / unit;
        int rank;
        double discarded;
        if (kind == Factorization.Qr)
        {
            (rank, discarded) = qr.Factor(threshold, cut.MaxRank);
            qr.WriteR(weights, rank);
            if (basis.Data != null)
            {
                qr.WriteQTransposed(basis, rank);
            }
        }
        else
        {
            (rank, discarded) = Svd(qr, basis, weights, threshold, cut.MaxRank, scratch + QrLength(a.Rows, a.Columns));
        }

        for (int row = 0; row < rank && (exponent != 0 || kind == Factorization.InverseSvd); row++)
        {
            Span<double> entries = weights.RowSpan(row);
            double square = TensorPrimitives.SumOfSquares<double>(entries);
            TensorPrimitives.Multiply(entries, kind != Factorization.InverseSvd ? unit : square > 0 ? 1 / square / unit : 0, entries);
        }

        return new Outcome(rank, discarded * unit, norm * unit);
    }

    /// <summary>The rank is zero if the rotations did not converge.</summary>
    private static (int Rank, double Discarded) Svd(
        in PivotedQr<TSimd, TVector> qr, in NativeMatrix basis, in NativeMatrix weights, double threshold, int maxRank, double* scratch)
    {
        (int count, double rest) = qr.Factor(ShareOfQr * threshold, int.MaxValue);
        int length = Vectors<TSimd, TVector>.Padded(weights.Columns), stride = JoinedStride(basis.Columns, weights.Columns);
        NativeMatrix joined = new(scratch, count, length + Vectors<TSimd, TVector>.Padded(basis.Columns), stride);
        new Span<double>(scratch, count * stride).Clear();
        qr.WriteR(joined, count);
        qr.WriteQTransposed(joined.Moved(length), count);
        Span<double> squares = new(joined.Row(count), count);
        if (!JacobiRotations<TSimd, TVector>.Orthogonalize(joined, length, joined.Row(count)))
        {
            return (0, 0);
        }

        Span<int> ascending = new(joined.Row(count) + count, count);
        for (int row = 0; row < count; row++)
        {
            ascending[row] = row;
        }

        squares.Sort(ascending);
        double dropped = rest * rest;
        int rank = count;
        while (rank > 1 && (rank > maxRank || Math.Sqrt(dropped + squares[count - rank]) <= threshold))
        {
            dropped += squares[count - rank--];
        }

        for (int row = 0; row < rank; row++)
        {
            double* source = joined.Row(ascending[count - 1 - row]);
            new Span<double>(source, weights.Columns).CopyTo(weights.RowSpan(row));
            new Span<double>(source + length, basis.Columns).CopyTo(basis.RowSpan(row));
        }

        return (rank, Math.Sqrt(dropped));
    }

    private static long QrLength(int rows, int columns) => (PivotedQr<TSimd, TVector>.ScratchLength(rows, columns) + 7) & -8;

    private static int JoinedStride(int rows, int columns) =>
        Vectors<TSimd, TVector>.Stride(Vectors<TSimd, TVector>.Padded(rows) + Vectors<TSimd, TVector>.Padded(columns));
}
