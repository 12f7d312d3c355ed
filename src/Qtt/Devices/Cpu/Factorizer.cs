using System.Numerics.Tensors;

namespace Qtt.Devices.Cpu;

/// <summary>
/// The CPU's <see cref="Workspace.Factorize"/>: a pivoted QR, followed for an SVD by that of its R. In matrices of two
/// parts, each row of real parts is followed by its imaginary parts.
/// </summary>
internal static unsafe class Factorizer<TSimd, TVector>
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    public static long ScratchLength(Factorization kind, int rows, int columns, int parts)
    {
        long qrLength = PivotedQr<TSimd, TVector>.ScratchLength(rows, columns, parts);
        return kind == Factorization.Qr ? qrLength : qrLength + SvdLength(rows, columns, parts);
    }

    /// <summary>A factor without data is not computed.</summary>
    public static Outcome Run(
        Factorization kind,
        in NativeMatrix a,
        in NativeMatrix basis,
        in NativeMatrix weights,
        int parts,
        Cut cut,
        double* scratch,
        int threads
    )
    {
        PivotedQr<TSimd, TVector> qr = new(a.Rows / parts, a.Columns, parts, scratch, threads);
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
            double* svdScratch = scratch + PivotedQr<TSimd, TVector>.ScratchLength(a.Rows / parts, a.Columns, parts);
            (rank, discarded) = Svd(qr, basis, weights, parts, threshold, cut.MaxRank, svdScratch, threads);
        }

        bool invert = kind == Factorization.InverseSvd;
        if (weights.Data != null && (exponent != 0 || invert))
        {
            Rescale(weights, parts * rank, unit, invert);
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
    /// Weights = Uᴴ·R, so what is dropped is measured from its rows and not taken on trust. The rank is zero if the
    /// iteration failed.
    /// </summary>
    private static (int Rank, double Discarded) Svd(
        in PivotedQr<TSimd, TVector> qr,
        in NativeMatrix basis,
        in NativeMatrix weights,
        int parts,
        double threshold,
        int maxRank,
        double* scratch,
        int threads
    )
    {
        (int count, double rest) = qr.Factor(Precision.ShareOfQr * threshold, int.MaxValue);
        int length = Vectors<TSimd, TVector>.Padded(weights.Columns);
        int stride = JoinedStride(count, weights.Columns);
        int height = parts * count;
        NativeMatrix joined = new(scratch, height, length + Vectors<TSimd, TVector>.Padded(count), stride);
        NativeMatrix factor = new(joined.Row(height), height, weights.Columns, weights.Columns);
        NativeMatrix vectors = joined.Block(0, length, height, count);
        NativeMatrix product = joined.Block(0, 0, height, weights.Columns);
        new Span<double>(scratch, height * stride).Clear();
        qr.WriteR(factor, count);
        Vectors<TSimd, TVector>.Copy(factor, product);
        for (int row = 0; row < count; row++)
        {
            vectors[parts * row, row] = 1;
        }

        double* spare = factor.Data + ((long)height * Math.Max(basis.Columns, weights.Columns));
        if (!LeftSingularVectors<TSimd, TVector>.Find(joined, length, parts, spare))
        {
            return (0, 0);
        }

        Multiply(vectors, sign: 1, factor, product, parts, threads);
        Span<double> squares = new(spare, count);
        Span<int> ascending = new(spare + count, count);
        for (int row = 0; row < count; row++)
        {
            ascending[row] = row;
            squares[row] = product.Block(parts * row, 0, parts, product.Columns).Squares();
        }

        squares.Sort(ascending);
        squares.Reverse();
        (int rank, double discarded) = Cut.Truncate(squares, rest * rest, threshold, maxRank);
        CopyFromLast(product, ascending[^rank..], weights, parts);

        // Basis = Uᵀ·Qᵀ. The rows of Uᴴ that are kept go where the product was, which is at least as wide.
        NativeMatrix kept = joined.Block(0, 0, parts * rank, count);
        NativeMatrix q = new(factor.Data, height, basis.Columns, basis.Columns);
        CopyFromLast(vectors, ascending[^rank..], kept, parts);
        qr.WriteQTransposed(q, count);
        Multiply(kept, sign: -1, q, basis.Block(0, 0, kept.Rows, basis.Columns), parts, threads);
        return (rank, discarded);
    }

    private static void CopyFromLast(in NativeMatrix source, Span<int> rows, in NativeMatrix target, int parts)
    {
        for (int row = 0; row < rows.Length; row++)
        {
            for (int part = 0; part < parts; part++)
            {
                source.RowSpan((parts * rows[^(row + 1)]) + part).CopyTo(target.RowSpan((parts * row) + part));
            }
        }
    }

    /// <summary>C = A·B, where A's imaginary part counts with a sign.</summary>
    private static void Multiply(NativeMatrix a, int sign, NativeMatrix b, NativeMatrix c, int parts, int threads)
    {
        void Add(int ofA, int ofB, double alpha)
        {
            NativeMatrix target = c.Part(ofA ^ ofB, parts);
            Gemm<TSimd, TVector>.Multiply(
                a.Part(ofA, parts),
                b.Part(ofB, parts),
                target,
                alpha,
                ofA,
                Repeat.Once,
                threads
            );
        }

        Add(0, 0, 1);
        if (parts == 2)
        {
            Add(0, 1, 1);
            Add(1, 0, sign);
            Add(1, 1, -sign);
        }
    }

    private static long SvdLength(int rows, int columns, int parts)
    {
        int count = Math.Min(rows, columns);
        long perRow = (long)JoinedStride(count, columns) + Math.Max(rows, columns);
        return (parts * count * perRow) + LeftSingularVectors<TSimd, TVector>.ScratchLength(count, columns, parts);
    }

    private static int JoinedStride(int count, int columns) =>
        Vectors<TSimd, TVector>.Stride(Vectors<TSimd, TVector>.Padded(count) + Vectors<TSimd, TVector>.Padded(columns));
}
