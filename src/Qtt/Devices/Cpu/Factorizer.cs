using System.Numerics.Tensors;

namespace Qtt.Devices.Cpu;

/// <summary>The CPU's <see cref="Workspace.Factorize"/>: a pivoted QR, followed for an SVD by that of its R.</summary>
internal static unsafe class Factorizer<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    public static long ScratchLength(Factorization kind, int rows, int columns)
    {
        long qrLength = PivotedQr<TSimd, TVector>.ScratchLength(rows, columns);
        return kind == Factorization.Qr ? qrLength : qrLength + SvdLength(rows, columns);
    }

    /// <summary>A factor without data is not computed.</summary>
    public static Outcome Run(
        Factorization kind,
        in NativeMatrix a,
        in NativeMatrix basis,
        in NativeMatrix weights,
        Cut cut,
        double* scratch,
        int threads
    )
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
            qr.WriteR(weights, weights.Data == null ? 0 : rank);
            if (basis.Data != null)
            {
                qr.WriteQTransposed(basis, rank);
            }
        }
        else
        {
            double* svdScratch = scratch + PivotedQr<TSimd, TVector>.ScratchLength(a.Rows, a.Columns);
            (rank, discarded) = Svd(qr, basis, weights, threshold, cut.MaxRank, svdScratch, threads);
        }

        bool invert = kind == Factorization.InverseSvd;
        if (weights.Data != null && (exponent != 0 || invert))
        {
            Rescale(weights, rank, unit, invert);
        }

        return new Outcome(rank, discarded * unit, norm * unit);
    }

    /// <summary>Takes the leading rows back to the input's units, and to invert them turns Σ·Vᵀ into Σ⁻¹·Vᵀ.</summary>
    private static void Rescale(in NativeMatrix weights, int rank, double unit, bool invert)
    {
        for (int row = 0; row < rank; row++)
        {
            Span<double> entries = weights.RowSpan(row);
            double factor = unit;
            if (invert)
            {
                double square = Summed.Squares(entries);
                factor = square > 0 ? 1 / square / unit : 0;
            }

            TensorPrimitives.Multiply(entries, factor, entries);
        }
    }

    /// <summary>
    /// Weights = Uᵀ·R, so what is dropped is measured from its rows and not taken on trust. The rank is zero if the
    /// iteration failed.
    /// </summary>
    private static (int Rank, double Discarded) Svd(
        in PivotedQr<TSimd, TVector> qr,
        in NativeMatrix basis,
        in NativeMatrix weights,
        double threshold,
        int maxRank,
        double* scratch,
        int threads
    )
    {
        (int count, double rest) = qr.Factor(Precision.ShareOfQr * threshold, int.MaxValue);
        int length = Vectors<TSimd, TVector>.Padded(weights.Columns);
        int stride = JoinedStride(count, weights.Columns);
        NativeMatrix joined = new(scratch, count, length + Vectors<TSimd, TVector>.Padded(count), stride);
        NativeMatrix factor = new(joined.Row(count), count, weights.Columns, weights.Columns);
        NativeMatrix vectors = joined.Block(0, length, count, count);
        NativeMatrix product = joined.Block(0, 0, count, weights.Columns);
        new Span<double>(scratch, count * stride).Clear();
        qr.WriteR(factor, count);
        Vectors<TSimd, TVector>.Copy(factor, product);
        for (int row = 0; row < count; row++)
        {
            vectors[row, row] = 1;
        }

        double* spare = factor.Data + ((long)count * Math.Max(basis.Columns, weights.Columns));
        if (!LeftSingularVectors<TSimd, TVector>.Find(joined, length, spare))
        {
            return (0, 0);
        }

        Gemm<TSimd, TVector>.Multiply(vectors, factor, product, 1, 0, Repeat.Once, threads);
        Span<double> squares = new(spare, count);
        Span<int> ascending = new(spare + count, count);
        for (int row = 0; row < count; row++)
        {
            ascending[row] = row;
            squares[row] = Summed.Squares(product.RowSpan(row));
        }

        squares.Sort(ascending);
        (int rank, double discarded) = Truncate(squares, rest, threshold, maxRank);
        for (int row = 0; row < rank; row++)
        {
            product.RowSpan(ascending[count - 1 - row]).CopyTo(weights.RowSpan(row));
        }

        // Basis = Uᵀ·Qᵀ. The rows of Uᵀ that are kept go where the product was, which is at least as wide.
        NativeMatrix kept = joined.Block(0, 0, rank, count);
        NativeMatrix q = new(factor.Data, count, basis.Columns, basis.Columns);
        for (int row = 0; row < rank; row++)
        {
            vectors.RowSpan(ascending[count - 1 - row]).CopyTo(kept.RowSpan(row));
        }

        qr.WriteQTransposed(q, count);
        Gemm<TSimd, TVector>.Multiply(kept, q, basis.Block(0, 0, rank, basis.Columns), 1, 0, Repeat.Once, threads);
        return (rank, discarded);
    }

    /// <summary>Drops squared singular values, given in ascending order, on top of the rest that the QR left.</summary>
    private static (int Rank, double Discarded) Truncate(
        ReadOnlySpan<double> squares,
        double rest,
        double threshold,
        int maxRank
    )
    {
        double dropped = rest * rest;
        int rank = squares.Length;
        while (rank > 1 && (rank > maxRank || Math.Sqrt(dropped + squares[^rank]) <= threshold))
        {
            dropped += squares[^rank];
            rank--;
        }

        return (rank, Math.Sqrt(dropped));
    }

    private static long SvdLength(int rows, int columns)
    {
        int count = Math.Min(rows, columns);
        long perRow = (long)JoinedStride(count, columns) + Math.Max(rows, columns);
        return (count * perRow) + LeftSingularVectors<TSimd, TVector>.ScratchLength(count, columns);
    }

    private static int JoinedStride(int count, int columns) =>
        Vectors<TSimd, TVector>.Stride(Vectors<TSimd, TVector>.Padded(count) + Vectors<TSimd, TVector>.Padded(columns));
}
