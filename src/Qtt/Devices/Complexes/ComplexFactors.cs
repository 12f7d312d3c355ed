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

    // A large matrix takes its pivots a panel at a time, so that products do the work and not passes over it.
    private const int FewestForPanels = 96;
    private const int Panel = 32;
    private const int SpareSums = 8;

    // Of a unit vector's length, after a pass of Gram-Schmidt: enough for it to be orthogonal, and only round-off.
    private const double MostlyKept = 0.7;
    private const double NothingKept = 1e-8;

    private readonly List<int> pivots = [];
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

    /// <summary>Takes a unit vector out of another.</summary>
    private static void Project(ReadOnlySpan<double> other, Span<double> vector)
    {
        int half = vector.Length / 2;
        Complex overlap = Overlap(other, vector);
        TensorPrimitives.MultiplyAdd(other, -overlap.Real, vector, vector);
        TensorPrimitives.MultiplyAdd(other[half..], overlap.Imaginary, vector[..half], vector[..half]);
        TensorPrimitives.MultiplyAdd(other[..half], -overlap.Imaginary, vector[half..], vector[half..]);
    }

    private (int Rank, double Discarded) Eliminate(double threshold, int maxRank)
    {
        double[] squares = new double[rest.Columns];
        int panel = Basis.Rows < FewestForPanels ? 1 : Panel;
        HostMatrix pairs = HostMatrix.Zeros(2 * panel, rest.Rows);
        int step = 0;
        while (true)
        {
            double left = step < Basis.Rows ? Measure(squares) : 0;
            if (step == maxRank || (step > 0 && left <= Math.Max(threshold, 0)))
            {
                return panel == 1 ? (step, left) : Trimmed(step, left, threshold, maxRank);
            }

            int[] columns = NextColumns(squares, Math.Min(panel, Math.Min(Basis.Rows, maxRank) - step));
            int added = AddDirections(step, columns, pairs);
            TakeOut(step, added, pairs);
            Array.ForEach(columns, ClearColumn);
            step += added;
        }
    }

    /// <summary>The longest column, or those that the same pivoting picks in a few random sums of the rows.</summary>
    private int[] NextColumns(double[] squares, int count)
    {
        int longest = TensorPrimitives.IndexOfMax<double>(squares);
        if (count == 1)
        {
            return [longest];
        }

        int sums = count + SpareSums;
        FastRandom random = new(pivots.Count);
        HostMatrix mixing = HostMatrix.Of(sums, rows, (_, _) => random.NextDouble() - 0.5);
        HostMatrix sketch = HostMatrix.Zeros(2 * sums, rest.Columns);
        HostMatrix.Multiply(mixing, rest.RowRange(0, rows), sketch.RowRange(0, sums));
        HostMatrix.Multiply(mixing, rest.RowRange(rows, rows), sketch.RowRange(sums, sums));
        using ComplexFactors small = new(sketch);
        small.Find(isSvd: false, new Cut(0, 0, count));
        return squares[small.pivots[0]] > 0 ? [.. small.pivots] : [longest];
    }

    /// <summary>Makes rows of the basis from those columns that hold something new, and says how many.</summary>
    private int AddDirections(int step, int[] columns, HostMatrix pairs)
    {
        HostMatrix vectors = Basis.RowRange(step, columns.Length);
        foreach ((int index, int column) in columns.Index())
        {
            for (int row = 0; row < rest.Rows; row++)
            {
                vectors[index, row] = rest[row, column];
            }
        }

        // Round-off has left some of the earlier rows in them. A panel is rid of that by two products.
        bool isPanel = columns.Length > 1;
        if (isPanel)
        {
            for (int index = 0; index < columns.Length; index++)
            {
                Orthonormalize(step + index, first: step);
            }

            ProjectPanel(step, columns.Length, pairs);
        }

        int end = step;
        foreach ((int index, int column) in columns.Index())
        {
            vectors.Row(index).CopyTo(Basis.Row(end));
            bool isClean = isPanel && Shortened(end, first: step) > MostlyKept;
            if (isClean || Orthonormalize(end, first: 0))
            {
                pivots.Add(column);
                end++;
            }
        }

        return end - step;
    }

    /// <summary>The rows q and i·q for each of some rows q of the basis. They give both parts of an overlap.</summary>
    private HostMatrix Paired(int first, int count, HostMatrix room)
    {
        for (int index = 0; index < count; index++)
        {
            Span<double> vector = Basis.Row(first + index);
            Span<double> turned = room.Row((2 * index) + 1);
            vector.CopyTo(room.Row(2 * index));
            TensorPrimitives.Negate<double>(vector[rows..], turned[..rows]);
            vector[..rows].CopyTo(turned[rows..]);
        }

        return room.RowRange(0, 2 * count);
    }

    /// <summary>Takes the rows before a panel out of it.</summary>
    private void ProjectPanel(int first, int count, HostMatrix room)
    {
        if (first == 0)
        {
            return;
        }

        // For a row v, the first of its pair gets Σ Re⟨q, v⟩·q, and the second −Σ Im⟨q, v⟩·q.
        HostMatrix earlier = Basis.RowRange(0, first);
        HostMatrix shadows = Paired(first, count, room) * earlier.Transposed * earlier;
        for (int index = 0; index < count; index++)
        {
            Span<double> vector = Basis.Row(first + index);
            Span<double> turned = shadows.Row((2 * index) + 1);
            TensorPrimitives.Subtract(vector, shadows.Row(2 * index), vector);
            TensorPrimitives.Subtract(vector[..rows], turned[rows..], vector[..rows]);
            TensorPrimitives.Add(vector[rows..], turned[..rows], vector[rows..]);
        }
    }

    /// <summary>Moves what some rows of the basis span from the rest to their weights.</summary>
    private void TakeOut(int first, int count, HostMatrix room)
    {
        if (count == 0)
        {
            return;
        }

        HostMatrix pairs = Paired(first, count, room);
        HostMatrix overlaps = Weights.RowRange(first, count).Reshaped(2 * count, rest.Columns);
        HostMatrix.Multiply(pairs, rest, overlaps);
        TensorPrimitives.Negate<double>(room.Values, room.Values);
        HostMatrix.Multiply(pairs.Transposed, overlaps, rest, beta: 1);
    }

    /// <summary>Drops last rows while the threshold allows it, or the cap demands it.</summary>
    private (int Rank, double Discarded) Trimmed(int rank, double dropped, double threshold, int maxRank)
    {
        for (; rank > 1; rank--)
        {
            double more = double.Hypot(dropped, Summed.Length(Weights.Row(rank - 1)));
            if (rank <= maxRank && more > threshold)
            {
                break;
            }

            dropped = more;
        }

        return (rank, dropped);
    }

    /// <summary>What is left of a spent column is round-off, which must not hide the far smaller columns.</summary>
    private void ClearColumn(int column)
    {
        for (int row = 0; row < rest.Rows; row++)
        {
            rest.Row(row)[column] = 0;
        }
    }

    /// <summary>The norm of the rest. It also gives each column's square.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Measure(double[] squares)
    {
        Array.Clear(squares);
        for (int row = 0; row < rest.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd<double>(rest.Row(row), rest.Row(row), squares, squares);
        }

        return Math.Sqrt(Summed.Magnitudes(squares));
    }

    /// <summary>
    /// Makes a row of the basis orthonormal to those before it, from the first on. It says whether anything else was
    /// in it.
    /// </summary>
    private bool Orthonormalize(int row, int first)
    {
        Span<double> vector = Basis.Row(row);
        double length = Statistics.Length(vector);
        if (length == 0)
        {
            vector[0] = 1;
            return row == 0;
        }

        TensorPrimitives.Divide(vector, length, vector);
        for (int pass = 0; pass < 3; pass++)
        {
            length = Shortened(row, first);
            if (length is > MostlyKept or < NothingKept)
            {
                break;
            }
        }

        return length > MostlyKept;
    }

    /// <summary>One such pass. It gives the length that was left, before it scales the row back to 1.</summary>
    private double Shortened(int row, int first)
    {
        Span<double> vector = Basis.Row(row);
        for (int earlier = first; earlier < row; earlier++)
        {
            Project(Basis.Row(earlier), vector);
        }

        double length = Summed.Length(vector);
        TensorPrimitives.Divide(vector, length > 0 ? length : 1, vector);
        return length;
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
        return Trimmed(rank, dropped, threshold, maxRank);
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

                // A subnormal overlap has too few digits to give a rotation that keeps lengths.
                double negligible = Orthogonal * Math.Sqrt(squares[first]) * Math.Sqrt(squares[second]);
                if (size <= negligible || double.IsSubnormal(size))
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
