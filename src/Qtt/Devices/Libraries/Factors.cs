namespace Qtt.Devices.Libraries;

/// <summary>A = Basisᵀ·Weights + a rest, on the way to a factorization, with the sizes last read.</summary>
internal sealed class Factors : IDisposable
{
    // No more routines that can fail are queued between two readings.
    private const int Statuses = 4;

    // One pass makes rows orthonormal to round-off if their overlaps differ from the identity by no more.
    private const double MostSkew = 0.5;

    private readonly DeviceMatrix a;
    private readonly DeviceMatrix basis;
    private readonly DeviceMatrix weights;

    // The statuses, and then the squared lengths of the rows of the rest, of the weights and of the skews.
    private readonly DeviceMatrix readings;
    private double[] read = [];
    private int statusesUsed;

    public Factors(Workspace workspace, IDenseLibrary library, DeviceMatrix a, DeviceMatrix basis, DeviceMatrix weights)
    {
        Workspace = workspace;
        Library = library;
        this.a = a;
        this.basis = basis;
        this.weights = weights;
        IsWide = a.Rows < a.Columns;
        readings = workspace.Planes.Zeros(1, Statuses + (3L * Most));
    }

    public Workspace Workspace { get; }

    public IDenseLibrary Library { get; }

    public bool IsWide { get; }

    /// <summary>Transposed unless A is wide, so that its rows are few and long.</summary>
    public DeviceMatrix Rest { get; private set; }

    public int Count { get; private set; }

    public DeviceMatrix Basis => basis.RowRange(0, Count);

    public DeviceMatrix Weights => weights.RowRange(0, Count);

    public ReadOnlySpan<double> SquaresOfRest => read.AsSpan(Statuses, Rest.Rows);

    public ReadOnlySpan<double> SquaresOfWeights => read.AsSpan(Statuses + Most, Count);

    public double RestNorm => Math.Sqrt(Summed.Magnitudes(SquaresOfRest));

    /// <summary>Whether a pivoted QR has left the weights' rows in falling sizes, and far from parallel.</summary>
    public bool IsGraded => HasRest;

    public bool HasFailed { get; private set; }

    public double Norm => Math.Sqrt(Summed.Magnitudes(SquaresOfRest) + Summed.Magnitudes(SquaresOfWeights));

    private int Most => Math.Min(a.Rows, a.Columns);

    private bool HasRest => Rest.Rows > 0;

    public DeviceMatrix NewStatus() => readings.ColumnRange(statusesUsed++, 1);

    /// <summary>Room for more rows of the basis, which count from now on.</summary>
    public DeviceMatrix Grow(int rows)
    {
        Count += rows;
        return basis.RowRange(Count - rows, rows);
    }

    /// <summary>
    /// One pass of Cholesky QR, which leaves an error of round-off times the squared condition. So the last pass must
    /// start from rows that are nearly orthonormal, or the factorization has failed.
    /// </summary>
    public void Orthonormalize(DeviceMatrix rows, bool isLast = false)
    {
        DeviceMatrix overlaps = Workspace.Overlaps(rows, rows);
        if (isLast)
        {
            AddToDiagonal(-1);
            Workspace.DotRows(overlaps, overlaps, readings.ColumnRange(Statuses + (2 * Most), rows.Rows), beta: 1);
            AddToDiagonal(1);
        }

        Workspace.Interleaved(overlaps, square => Workspace.Interleaved(rows, own => Divide(square, own)));
        Workspace.Release(overlaps);

        void AddToDiagonal(double value) =>
            Workspace.Multiply(
                Workspace.Ones(rows.Rows, 1),
                Workspace.Ones(1, 1),
                overlaps.Diagonal,
                value,
                1,
                Repeat.Once
            );

        void Divide(DeviceMatrix square, DeviceMatrix own) =>
            Library.DivideByCholesky(square, own, Workspace.Parts, NewStatus());
    }

    /// <summary>Makes some rows of a matrix orthonormal, and writes the sum of its columns that each gives.</summary>
    public void WriteImages(in DeviceMatrix matrix, in DeviceMatrix rows, in DeviceMatrix images)
    {
        Orthonormalize(rows);
        using Held conjugate = Workspace.Conjugate(rows);
        Workspace.Multiply(conjugate.Matrix, matrix.Transposed, images);
    }

    /// <summary>Moves the rest's part along the basis, from a row on, into the weights. A β of 0 starts them.</summary>
    public void Project(int first, double beta)
    {
        DeviceMatrix along = Basis.RowRange(first, Count - first);
        DeviceMatrix found = Workspace.Coefficients(along, IsWide ? Rest : Rest.Transposed);
        DeviceMatrix left = IsWide ? along : found;
        DeviceMatrix right = IsWide ? found : along;
        Workspace.Multiply(left.Transposed, right, Rest, -1, 1, Repeat.Once);
        Workspace.Copy(found, Weights.RowRange(first, found.Rows), 1, beta);
        Workspace.Release(found);
        ReadRest();
    }

    /// <summary>Starts with no basis, so that the rest is all of A.</summary>
    public void TakeNone()
    {
        Rest = Workspace.Allocate(Most, Math.Max(a.Rows, a.Columns));
        Workspace.Copy(IsWide ? a : a.Transposed, Rest);
        ReadRest();
    }

    /// <summary>Starts with a basis of all that A's columns could span, which leaves no rest.</summary>
    public void TakeAll()
    {
        DeviceMatrix all = Grow(Most);
        if (a.Rows <= a.Columns)
        {
            using Held identity = new(Workspace.Identity(Count), Workspace);
            Workspace.Copy(identity.Matrix, all);
            Workspace.Copy(a, Weights);
        }
        else
        {
            Workspace.Copy(a.Transposed, all);
            Workspace.Interleaved(all, rows => Library.Orthonormalize(rows, Workspace.Parts));
            using Held conjugate = Workspace.Conjugate(all);
            Workspace.Multiply(conjugate.Matrix, a, Weights);
        }

        ReadWeights();
    }

    /// <summary>Turns the weights from a row on by a unitary matrix, and the basis with them.</summary>
    public void Rotate(int first, in DeviceMatrix unitary)
    {
        using Held conjugate = Workspace.Conjugate(unitary);
        Replace(Weights.RowRange(first, unitary.Rows), unitary);
        Replace(Basis.RowRange(first, unitary.Rows), conjugate.Matrix);

        void Replace(DeviceMatrix rows, DeviceMatrix by)
        {
            DeviceMatrix turned = Workspace.Product(by, rows);
            Workspace.Copy(turned, rows);
            Workspace.Release(turned);
        }
    }

    public void ReadWeights()
    {
        if (Count > 0)
        {
            Workspace.DotRows(Weights, Weights, readings.ColumnRange(Statuses + Most, Count));
        }

        read = Workspace.Planes.Download(readings, read);
        HasFailed |= read.Take(Statuses).Any(status => status != 0) || !Array.TrueForAll(read, double.IsFinite);
        HasFailed |= Summed.Magnitudes(read.AsSpan(Statuses + (2 * Most))) > MostSkew * MostSkew;
        statusesUsed = 0;
    }

    /// <summary>The leading rows that a cut keeps, and what it drops with the rest.</summary>
    public (int Rank, double Discarded) Truncated(double threshold, int maxRank) =>
        Cut.Truncate(SquaresOfWeights, Summed.Magnitudes(SquaresOfRest), threshold, maxRank);

    public void Dispose()
    {
        if (HasRest)
        {
            Workspace.Release(Rest);
        }

        Workspace.Planes.Release(readings);
    }

    private void ReadRest()
    {
        Workspace.DotRows(Rest, Rest, readings.ColumnRange(Statuses, Rest.Rows));
        ReadWeights();
    }
}
