using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;

namespace Qtt.Devices;

/// <summary>
/// A ≈ Basisᵀ·Weights for a complex matrix, by Gram-Schmidt with column pivoting, and for an SVD by Jacobi rotations of
/// the rows that it gives. A row of either factor holds its real parts, and then its imaginary ones.
/// </summary>
internal sealed class ComplexFactors : IDisposable
{
    // The pivoting has nearly sorted the rows, so a handful of sweeps is usual.
    private const int MostSweeps = 40;

    private readonly HostMatrix rest;
    private readonly int rows;
    private readonly Borrowed<double> forBasis;
    private readonly Borrowed<double> forWeights;

    /// <summary>Takes over the matrix's real rows followed by its imaginary rows.</summary>
    public ComplexFactors(HostMatrix stacked)
    {
        rest = stacked;
        rows = stacked.Rows / 2;
        int most = Math.Min(rows, stacked.Columns);
        forBasis = new(most * stacked.Rows);
        forWeights = new(most * 2 * stacked.Columns);
        Basis = new HostMatrix(forBasis.Array, most, stacked.Rows);
        Weights = new HostMatrix(forWeights.Array, most, 2 * stacked.Columns);
    }

    public HostMatrix Basis { get; }

    public HostMatrix Weights { get; }

    public Outcome Find(bool isSvd, Cut cut)
    {
        Span<double> entries = rest.Values.AsSpan(0, rest.Rows * rest.Columns);
        double largest = Math.Abs(TensorPrimitives.MaxMagnitude<double>(entries));
        if (!double.IsFinite(largest))
        {
            return new Outcome(1, largest, largest);
        }

        double unit = largest > 0 ? Math.ScaleB(1, Math.Max(-1000, Math.ILogB(largest))) : 1;
        TensorPrimitives.Multiply(entries, 1 / unit, entries);
        double norm = Summed.Length(entries);
        double threshold = cut.Threshold(norm * unit) / unit;
        (int rank, double discarded) = isSvd ? Svd(threshold, cut.MaxRank) : Eliminate(threshold, cut.MaxRank);
        Span<double> kept = Weights.Values.AsSpan(0, rank * Weights.Columns);
        TensorPrimitives.Multiply(kept, unit, kept);
        return new Outcome(rank, discarded * unit, norm * unit);
    }

    public void Dispose()
    {
        forBasis.Dispose();
        forWeights.Dispose();
    }

    /// <summary>Σ conj(a)·b.</summary>
    private static Complex Overlap(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int half = a.Length / 2;
        return new Complex(
            Summed.Products(a, b),
            Summed.Products(a[..half], b[half..]) - Summed.Products(a[half..], b[..half])
        );
    }

    /// <summary>(a, b) ← (c·a − conj(s)·b, s·a + c·b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Rotate(Span<double> a, Span<double> b, double cosine, Complex sine)
    {
        int half = a.Length / 2;
        double x = sine.Real;
        double y = sine.Imaginary;
        int index = 0;
        for (; index <= half - Vector<double>.Count; index += Vector<double>.Count)
        {
            Vector<double> aReal = new(a[index..]);
            Vector<double> aImaginary = new(a[(half + index)..]);
            Vector<double> bReal = new(b[index..]);
            Vector<double> bImaginary = new(b[(half + index)..]);
            ((cosine * aReal) - (x * bReal) - (y * bImaginary)).CopyTo(a[index..]);
            ((cosine * aImaginary) - (x * bImaginary) + (y * bReal)).CopyTo(a[(half + index)..]);
            ((cosine * bReal) + (x * aReal) - (y * aImaginary)).CopyTo(b[index..]);
            ((cosine * bImaginary) + (x * aImaginary) + (y * aReal)).CopyTo(b[(half + index)..]);
        }

        for (; index < half; index++)
        {
            Complex first = new(a[index], a[half + index]);
            Complex second = new(b[index], b[half + index]);
            Set(a, index, (cosine * first) - (Complex.Conjugate(sine) * second));
            Set(b, index, (sine * first) + (cosine * second));
        }
    }

    private static void Set(Span<double> row, int index, Complex value)
    {
        row[index] = value.Real;
        row[(row.Length / 2) + index] = value.Imaginary;
    }

    private (int Rank, double Discarded) Eliminate(double threshold, int maxRank)
    {
        double[] squares = new double[rest.Columns];
        HostMatrix pair = HostMatrix.Zeros(2, rest.Rows);
        HostMatrix negated = HostMatrix.Zeros(2, rest.Rows);
        int step = 0;
        while (step < Basis.Rows)
        {
            Measure(squares);
            double left = Math.Sqrt(Summed.Magnitudes(squares));
            if (step == maxRank || (step > 0 && left <= Math.Max(threshold, 0)))
            {
                return (step, left);
            }

            Span<double> vector = Basis.Row(step);
            int pivot = TensorPrimitives.IndexOfMax<double>(squares);
            if (!Direction(step, pivot))
            {
                ClearColumn(pivot);
                continue;
            }

            // The rows q and i·q give the real and imaginary parts of the overlaps with q.
            vector.CopyTo(pair.Row(0));
            TensorPrimitives.Negate<double>(vector[rows..], pair.Row(1)[..rows]);
            vector[..rows].CopyTo(pair.Row(1)[rows..]);
            TensorPrimitives.Negate<double>(pair.Values, negated.Values);
            HostMatrix overlaps = Weights.RowRange(step, 1).Reshaped(2, rest.Columns);
            HostMatrix.Multiply(pair, rest, overlaps);
            HostMatrix.Multiply(negated.Transposed, overlaps, rest, beta: 1);
            ClearColumn(pivot);
            step++;
        }

        return (step, 0);
    }

    /// <summary>What is left of a spent column is round-off, which must not hide the far smaller columns.</summary>
    private void ClearColumn(int column)
    {
        for (int row = 0; row < rest.Rows; row++)
        {
            rest.Row(row)[column] = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(double[] squares)
    {
        Array.Clear(squares);
        for (int row = 0; row < rest.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd<double>(rest.Row(row), rest.Row(row), squares, squares);
        }
    }

    /// <summary>
    /// Makes a column the next row of the basis. Round-off has left some of the earlier rows in it, which is taken out
    /// twice over; it says whether anything else was there.
    /// </summary>
    private bool Direction(int step, int column)
    {
        Span<double> vector = Basis.Row(step);
        for (int row = 0; row < vector.Length; row++)
        {
            vector[row] = rest[row, column];
        }

        double length = Statistics.Length(vector);
        if (length == 0)
        {
            vector[0] = 1;
            return step == 0;
        }

        for (int pass = 0; pass < 3; pass++)
        {
            TensorPrimitives.Divide(vector, length, vector);
            for (int earlier = 0; earlier < step; earlier++)
            {
                Span<double> other = Basis.Row(earlier);
                Complex overlap = Overlap(other, vector);
                TensorPrimitives.MultiplyAdd(other, -overlap.Real, vector, vector);
                TensorPrimitives.MultiplyAdd(other[rows..], overlap.Imaginary, vector[..rows], vector[..rows]);
                TensorPrimitives.MultiplyAdd(other[..rows], -overlap.Imaginary, vector[rows..], vector[rows..]);
            }

            length = Summed.Length(vector);
            if (length > 0.7)
            {
                TensorPrimitives.Divide(vector, length, vector);
                return true;
            }

            if (length < 1e-8)
            {
                break;
            }
        }

        return false;
    }

    private (int Rank, double Discarded) Svd(double threshold, int maxRank)
    {
        (int rank, double dropped) = Eliminate(Precision.ShareOfQr * threshold, int.MaxValue);
        double[] squares = [.. Enumerable.Range(0, rank).Select(row => Summed.Squares(Weights.Row(row)))];
        int sweeps = 0;
        while (sweeps < MostSweeps && RotateAll(squares))
        {
            sweeps++;
        }

        // The loss is measured from the rows, so it is right however far the rotations got.
        dropped *= dropped;
        while (rank > 1 && (rank > maxRank || Math.Sqrt(dropped + squares[rank - 1]) <= threshold))
        {
            dropped += squares[--rank];
        }

        return (rank, Math.Sqrt(dropped));
    }

    /// <summary>
    /// One sweep, which also sorts the rows by length. Says whether any two overlapped by enough to matter.
    /// </summary>
    private bool RotateAll(double[] squares)
    {
        const double Orthogonal = 1e-3;
        bool hasTurned = false;
        for (int first = 0; first < squares.Length; first++)
        {
            Swap(first, first + TensorPrimitives.IndexOfMax<double>(squares.AsSpan(first)), squares);
            for (int second = first + 1; second < squares.Length; second++)
            {
                Complex overlap = Overlap(Weights.Row(first), Weights.Row(second));
                double size = overlap.Magnitude;
                if (size <= Orthogonal * Math.Sqrt(squares[first]) * Math.Sqrt(squares[second]))
                {
                    continue;
                }

                double ratio = (squares[second] - squares[first]) / (2 * size);
                double tangent = Math.CopySign(1, ratio) / (Math.Abs(ratio) + double.Hypot(1, ratio));
                double cosine = 1 / double.Hypot(1, tangent);
                Complex sine = tangent * cosine * (overlap / size);
                Rotate(Weights.Row(first), Weights.Row(second), cosine, sine);
                Rotate(Basis.Row(first), Basis.Row(second), cosine, Complex.Conjugate(sine));
                squares[first] = Summed.Squares(Weights.Row(first));
                squares[second] = Summed.Squares(Weights.Row(second));
                hasTurned = true;
            }
        }

        return hasTurned;
    }

    private void Swap(int first, int second, double[] squares)
    {
        if (first == second)
        {
            return;
        }

        // A quarter turn swaps two rows, but for a sign that both factors share.
        Rotate(Weights.Row(first), Weights.Row(second), cosine: 0, Complex.One);
        Rotate(Basis.Row(first), Basis.Row(second), cosine: 0, Complex.One);
        (squares[first], squares[second]) = (squares[second], squares[first]);
    }
}
