using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Devices.Jobs;
using Qtt.Devices.Libraries;

namespace Qtt.Devices;

/// <summary>Another device, whose matrices are complex. The sweeps run on it unchanged.</summary>
internal sealed class ComplexDevice(Device inner) : Device
{
    public override string Name => inner.Name;

    public override string Description => inner.Description;

    internal override Workspace Open(WorkspaceLimits limits) => new ComplexWorkspace(inner.Open(limits));
}

/// <summary>
/// Complex matrices as two planes of a real workspace. A product is four real ones there. A card does brief
/// factorizations, its library large ones, and the host all others. What is uploaded as doubles is real, and
/// transposing conjugates nothing.
/// </summary>
internal sealed class ComplexWorkspace(Workspace planes) : Workspace
{
    // An offset's top bits say how far on its imaginary plane is, so that every view of a matrix knows that too.
    private const int AddressBits = 54;
    private const int StepBits = 3;

    public override Workspace Planes => planes;

    public override bool WaitsAreCostly => planes.WaitsAreCostly;

    public override IPaddedQueue? Padding => planes.Padding;

    public override int HostThreads => planes.HostThreads;

    public override int Parts => 2;

    public override DeviceStats Stats => planes.Stats;

    /// <summary>Where a matrix's real or imaginary part starts in <see cref="Planes"/>.</summary>
    public static long PlaneOf(long offset, bool imaginary) =>
        (offset & ((1L << AddressBits) - 1)) + (imaginary ? DistanceOf((int)(offset >> AddressBits)) : 0);

    public DeviceMatrix Upload(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, int rows, int columns)
    {
        DeviceMatrix matrix = Allocate(rows, columns);
        WritePlane(real, Real(matrix));
        WritePlane(imaginary, Imaginary(matrix));
        return matrix;
    }

    public override Held Acting(in DeviceMatrix matrix)
    {
        DeviceMatrix acting = planes.Allocate(2L * matrix.Rows, 2L * matrix.Columns);
        DeviceMatrix upper = acting.RowRange(0, matrix.Rows);
        DeviceMatrix lower = acting.RowRange(matrix.Rows, matrix.Rows);
        planes.Copy(Real(matrix), upper.ColumnRange(0, matrix.Columns));
        planes.Copy(Imaginary(matrix), upper.ColumnRange(matrix.Columns, matrix.Columns), -1);
        planes.Copy(Imaginary(matrix), lower.ColumnRange(0, matrix.Columns));
        planes.Copy(Real(matrix), lower.ColumnRange(matrix.Columns, matrix.Columns));
        return new(acting, planes);
    }

    public override Held OfParts(in DeviceMatrix parts)
    {
        DeviceMatrix matrix = Allocate(parts.Rows, parts.Columns / 2);
        Separate(parts, matrix);
        return new(matrix, this);
    }

    public override Held Conjugate(in DeviceMatrix matrix)
    {
        DeviceMatrix conjugate = Allocate(matrix.Rows, matrix.Columns);
        planes.Copy(Real(matrix), Real(conjugate));
        planes.Copy(Imaginary(matrix), Imaginary(conjugate), -1);
        return new(conjugate, this);
    }

    public override void Interleaved(in DeviceMatrix matrix, Action<DeviceMatrix> work)
    {
        DeviceMatrix pairs = planes.Allocate(matrix.Count, 2);
        DeviceMatrix column = matrix.Reshaped(matrix.Count, 1);
        DeviceMatrix one = planes.Ones(1, 1);
        planes.Multiply(Real(column), one, pairs.ColumnRange(0, 1));
        planes.Multiply(Imaginary(column), one, pairs.ColumnRange(1, 1));
        work(pairs.Reshaped(matrix.Rows, 2 * matrix.Columns));
        planes.Multiply(pairs.ColumnRange(0, 1), one, Real(column));
        planes.Multiply(pairs.ColumnRange(1, 1), one, Imaginary(column));
        planes.Release(pairs);
    }

    public override void Release(DeviceMatrix matrix) => planes.Release(Real(matrix));

    public override void Multiply(
        in DeviceMatrix a,
        in DeviceMatrix b,
        in DeviceMatrix c,
        double alpha,
        double beta,
        Repeat repeat
    )
    {
        planes.Multiply(Real(a), Real(b), Real(c), alpha, beta, repeat);
        planes.Multiply(Real(a), Imaginary(b), Imaginary(c), alpha, beta, repeat);

        // Only the matrix of ones has no strides.
        if (a is not { RowStride: 0, ColumnStride: 0 })
        {
            planes.Multiply(Imaginary(a), Imaginary(b), Real(c), -alpha, 1, repeat);
            planes.Multiply(Imaginary(a), Real(b), Imaginary(c), alpha, 1, repeat);
        }
    }

    public override void DotRows(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix target, double beta = 0)
    {
        planes.DotRows(Real(a), Real(b), target, beta);
        planes.DotRows(Imaginary(a), Imaginary(b), target, beta: 1);
    }

    public override void PickRows(in DeviceMatrix source, in DeviceMatrix numbers, in DeviceMatrix target)
    {
        planes.PickRows(Real(source), numbers, Real(target));
        planes.PickRows(Imaginary(source), numbers, Imaginary(target));
    }

    public override IDenseLibrary? LibraryFor(Factorization kind, int rows, int columns) =>
        planes.LibraryFor(kind, rows, columns);

    public override Ticket Factorize(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    )
    {
        ArgumentOutOfRangeException.ThrowIfEqual((int)kind, (int)Factorization.InverseSvd);
        if (LibraryFactorization.Try(this, kind, a, basis, weights, cut) is { } found)
        {
            return Ticket.Of(found);
        }

        if (Padding?.IsBrief(kind, a.Rows, a.Columns) == true)
        {
            return FactorizePadded(kind, a, basis, weights, cut);
        }

        int most = Math.Min(a.Rows, a.Columns);
        using Borrowed<double> entries = OnHost(a);
        using Borrowed<double> forBasis = new(basis is null ? 0 : 2 * most * a.Rows);
        using Borrowed<double> forWeights = new(weights is null ? 0 : 2 * most * a.Columns);
        Outcome outcome = ((CpuDevice)Device.Cpu).FactorizeComplex(
            kind,
            new(entries.Array, 2 * a.Rows, a.Columns),
            basis is null ? default : new(forBasis.Array, 2 * most, a.Rows),
            weights is null ? default : new(forWeights.Array, 2 * most, a.Columns),
            cut,
            HostThreads
        );
        if (outcome.Rank > 0)
        {
            Write(forBasis.Array, basis?.RowRange(0, outcome.Rank));
            Write(forWeights.Array, weights?.RowRange(0, outcome.Rank));
        }

        return Ticket.Of(outcome);
    }

    // The methods that need these build the real and imaginary parts, in a real workspace.
    public override Ticket Skeleton(in DeviceMatrix a, in DeviceMatrix basis, in DeviceMatrix pivots, Cut cut) =>
        throw new NotSupportedException();

    public override void Eliminate(in Elimination steps) => throw new NotSupportedException();

    public override void Interpolate(
        in DeviceMatrix source,
        in DeviceMatrix target,
        in DeviceMatrix stencil,
        in DeviceMatrix places,
        double alpha
    ) => throw new NotSupportedException();

    public override void Gather(
        in DeviceMatrix source,
        in DeviceMatrix slice,
        int step,
        in DeviceMatrix digits,
        in DeviceMatrix target,
        double alpha
    ) => throw new NotSupportedException();

    public override JobResult?[] Run(IReadOnlyList<TrainJob> jobs, JobWatch watch) => throw new NotSupportedException();

    public override void Dispose() => planes.Dispose();

    protected override Ticket FactorizePadded(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    )
    {
        static int GapOf(DeviceMatrix? matrix) => (int)DistanceOf((int)((matrix?.Offset ?? 0) >> AddressBits));
        static DeviceMatrix? RealOf(DeviceMatrix? matrix) => matrix is { } own ? Real(own) : null;

        PlaneGaps gaps = new(GapOf(a), GapOf(basis), GapOf(weights));
        return Padding!.Factorize(kind, Real(a), RealOf(basis), RealOf(weights), cut, gaps);
    }

    protected override Outcome Fetch(int slot) => planes.Await(new Ticket(slot, null));

    protected override long Rent(int count)
    {
        int doubling = Math.Max(StepBits, BitOperations.Log2((uint)count) - StepBits);
        int steps = (int)((count + (1L << doubling) - 1) >> doubling);
        int code = (doubling << (StepBits + 1)) | (Math.Max(1, steps) - 1);
        return planes.Allocate(2, DistanceOf(code)).Offset | ((long)code << AddressBits);
    }

    protected override void Write(ReadOnlySpan<double> values, long offset)
    {
        DeviceMatrix matrix = DeviceMatrix.Dense(offset, 1, values.Length);
        WritePlane(values, Real(matrix));
        planes.Copy(Real(matrix), Imaginary(matrix), alpha: 0);
    }

    protected override void Read(long offset, ArraySegment<double> values) =>
        throw new InvalidOperationException("A complex matrix is read plane by plane.");

    protected override void RunBatch(int count, double flops, Action<int> chain) => planes.Batch(count, flops, chain);

    /// <summary>A code holds a power of two, and how many of those.</summary>
    private static long DistanceOf(int code) => ((code & ((2 << StepBits) - 1)) + 1L) << (code >> (StepBits + 1));

    private static DeviceMatrix Real(in DeviceMatrix matrix) =>
        matrix with
        {
            Offset = PlaneOf(matrix.Offset, imaginary: false),
        };

    private static DeviceMatrix Imaginary(in DeviceMatrix matrix) =>
        matrix with
        {
            Offset = PlaneOf(matrix.Offset, imaginary: true),
        };

    /// <summary>As rows that hold their real parts and then their imaginary ones.</summary>
    private Borrowed<double> OnHost(in DeviceMatrix matrix)
    {
        DeviceMatrix both = planes.Allocate(matrix.Rows, 2L * matrix.Columns);
        planes.Copy(Real(matrix), both.ColumnRange(0, matrix.Columns));
        planes.Copy(Imaginary(matrix), both.ColumnRange(matrix.Columns, matrix.Columns));
        Borrowed<double> rows = new(both.Count);
        planes.Download(both, rows.Array);
        planes.Release(both);
        return rows;
    }

    /// <summary>From such rows, if the matrix is wanted.</summary>
    private void Write(double[] rows, DeviceMatrix? matrix)
    {
        if (matrix is not { } target)
        {
            return;
        }

        DeviceMatrix both = planes.Upload(rows, target.Rows, 2 * target.Columns);
        Separate(both, target);
        planes.Release(both);
    }

    private void Separate(in DeviceMatrix sideBySide, in DeviceMatrix target)
    {
        planes.Copy(sideBySide.ColumnRange(0, target.Columns), Real(target));
        planes.Copy(sideBySide.ColumnRange(target.Columns, target.Columns), Imaginary(target));
    }

    private void WritePlane(ReadOnlySpan<double> values, in DeviceMatrix plane)
    {
        DeviceMatrix uploaded = planes.Upload(values, plane.Rows, plane.Columns);
        planes.Copy(uploaded, plane);
        planes.Release(uploaded);
    }
}
