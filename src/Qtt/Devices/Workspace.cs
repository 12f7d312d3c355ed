using Qtt.Devices.Jobs;

namespace Qtt.Devices;

/// <summary>
/// One piece of work on a device: its memory, and a queue of operations that run in the order given. Disposing it
/// frees everything, so an error or a cancellation leaks nothing. It belongs to one thread.
/// </summary>
internal abstract class Workspace : IDisposable
{
    private DeviceMatrix? one;

    /// <summary>
    /// Whether reading an outcome stalls a queue, so that algorithms should wait once and not once a core.
    /// </summary>
    public abstract bool WaitsAreCostly { get; }

    /// <summary>The threads that the host may use for its own part of the work.</summary>
    public virtual int HostThreads => 1;

    /// <summary>The doubles in an entry: 2 if it is complex.</summary>
    public virtual int Parts => 1;

    /// <summary>The real workspace that holds the parts.</summary>
    public virtual Workspace Planes => this;

    /// <summary>A workspace on the CPU that lasts as long as this real one.</summary>
    public virtual Workspace Host => this;

    /// <summary>Null unless waits are costly.</summary>
    public virtual IPaddedQueue? Padding => null;

    public abstract DeviceStats Stats { get; }

    /// <summary>Called now and then, on the workspace's thread, while it waits for a kernel to be compiled.</summary>
    public Action? WhileCompiling { get; set; }

    /// <summary>A dense matrix with undefined entries.</summary>
    public DeviceMatrix Allocate(long rows, long columns)
    {
        long count = rows * columns;
        if (count > int.MaxValue)
        {
            throw new MemoryLimitException();
        }

        return DeviceMatrix.Dense(Rent((int)count), (int)rows, (int)columns);
    }

    /// <summary>
    /// Gives back the allocation that starts where this view does. Queued operations may still use it.
    /// </summary>
    public abstract void Release(DeviceMatrix matrix);

    public void Release(params ReadOnlySpan<DeviceMatrix> matrices)
    {
        foreach (DeviceMatrix matrix in matrices)
        {
            Release(matrix);
        }
    }

    public DeviceMatrix Upload(ReadOnlySpan<double> values, int rows, int columns)
    {
        DeviceMatrix matrix = Allocate(rows, columns);
        Write(values[..matrix.Count], matrix.Offset);
        return matrix;
    }

    /// <summary>The matrix in <see cref="Planes"/> that acts as this one does: [Re, −Im; Im, Re].</summary>
    public virtual Held Acting(in DeviceMatrix matrix) => new(matrix, null);

    /// <summary>The matrix whose parts stand side by side in <see cref="Planes"/>, as [Re, Im].</summary>
    public virtual Held OfParts(in DeviceMatrix parts) => new(parts, null);

    public virtual Held Conjugate(in DeviceMatrix matrix) => new(matrix, null);

    /// <summary>Lets some work change a dense matrix as a real one, with each entry's parts together.</summary>
    public virtual void Interleaved(in DeviceMatrix matrix, Action<DeviceMatrix> work) => work(matrix);

    /// <summary>
    /// Waits for the queue, and returns a dense matrix's entries: at the start of the spare array, if they fit.
    /// </summary>
    public double[] Download(DeviceMatrix matrix, double[]? spare = null)
    {
        if (!matrix.IsDense)
        {
            throw new ArgumentException("not dense", nameof(matrix));
        }

        double[] values = spare?.Length >= matrix.Count ? spare : new double[matrix.Count];
        Read(matrix.Offset, new ArraySegment<double>(values, 0, matrix.Count));
        return values;
    }

    /// <summary>Whether so many doubles are worth leaving on the device, which has room for them.</summary>
    public virtual bool CanStore(long count) => false;

    /// <summary>A copy of a dense matrix that outlasts the workspace, or null. The next wait completes it.</summary>
    public virtual StoredValues? Store(in DeviceMatrix matrix) => null;

    /// <summary>In a new row; null unless they are on this device.</summary>
    public virtual DeviceMatrix? Load(StoredValues values) => null;

    /// <summary>
    /// C = α·A·B + β·C, where β = 0 ignores C's entries. C must have a unit stride or a single column.
    /// </summary>
    public abstract void Multiply(
        in DeviceMatrix a,
        in DeviceMatrix b,
        in DeviceMatrix c,
        double alpha,
        double beta,
        Repeat repeat
    );

    public void Multiply(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix c) =>
        Multiply(a, b, c, 1, 0, Repeat.Once);

    /// <summary>target[i] = a[i]·b[i], for three dense rows.</summary>
    public void MultiplyEntries(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix target) =>
        Multiply(a.ColumnRange(0, 1), b.ColumnRange(0, 1), target.ColumnRange(0, 1), 1, 0, new(a.Count, 1, 1, 1));

    /// <summary>A·B in a new matrix.</summary>
    public DeviceMatrix Product(in DeviceMatrix a, in DeviceMatrix b)
    {
        DeviceMatrix c = Allocate(a.Rows, b.Columns);
        Multiply(a, b, c);
        return c;
    }

    /// <summary>The coefficients of a matrix's columns in the rows of an orthonormal basis, in a new matrix.</summary>
    public DeviceMatrix Coefficients(in DeviceMatrix basis, in DeviceMatrix matrix)
    {
        using Held conjugate = Conjugate(basis);
        return Product(conjugate.Matrix, matrix);
    }

    /// <summary>α·A·Bᴴ in a new matrix.</summary>
    public DeviceMatrix Overlaps(in DeviceMatrix a, in DeviceMatrix b, double alpha = 1)
    {
        using Held conjugate = Conjugate(b);
        DeviceMatrix overlaps = Allocate(a.Rows, b.Rows);
        Multiply(a, conjugate.Matrix.Transposed, overlaps, alpha, 0, Repeat.Once);
        return overlaps;
    }

    /// <summary>
    /// target[i] = the real part of Σ_j a[i, j]·conj(b[i, j]), plus β·target[i]. The rows are contiguous, and the
    /// target is a row in <see cref="Planes"/>.
    /// </summary>
    public abstract void DotRows(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix target, double beta = 0);

    /// <summary>
    /// target[i, :] = source[numbers[i], :]. The rows are contiguous, and the numbers are a row in
    /// <see cref="Planes"/>. With <see cref="Padding"/>, a negative number gives zeros.
    /// </summary>
    public abstract void PickRows(in DeviceMatrix source, in DeviceMatrix numbers, in DeviceMatrix target);

    public abstract void Eliminate(in Elimination steps);

    /// <summary>target = α·source + β·target.</summary>
    public void Copy(in DeviceMatrix source, in DeviceMatrix target, double alpha = 1, double beta = 0)
    {
        Repeat eachRow = new(source.Rows, 0, source.RowStride, target.RowStride);
        Multiply(Ones(1, 1), source.RowRange(0, 1), target.RowRange(0, 1), alpha, beta, eachRow);
    }

    /// <summary>A dense matrix's entries in a new one.</summary>
    public DeviceMatrix Copied(in DeviceMatrix matrix)
    {
        DeviceMatrix copy = Allocate(matrix.Rows, matrix.Columns);
        Copy(matrix.Reshaped(1, matrix.Count), copy.Reshaped(1, matrix.Count));
        return copy;
    }

    public DeviceMatrix Zeros(long rows, long columns)
    {
        DeviceMatrix zeros = Allocate(rows, columns);
        Multiply(Ones(zeros.Rows, 1), Ones(1, zeros.Columns), zeros, 0, 0, Repeat.Once);
        return zeros;
    }

    public DeviceMatrix Identity(int size)
    {
        DeviceMatrix identity = Zeros(size, size);
        Multiply(Ones(size, 1), Ones(1, 1), identity.Diagonal);
        return identity;
    }

    /// <summary>A read-only matrix of ones, which takes no memory.</summary>
    public DeviceMatrix Ones(int rows, int columns)
    {
        one ??= Upload([1.0], 1, 1);
        return new(one.Value.Offset, rows, columns, 0, 0);
    }

    /// <summary>
    /// Writes A ≈ Basisᵀ·Weights into the leading rows of both, and may overwrite A. All three are dense; Basis and
    /// Weights have min(rows, columns) rows. A QR may go without either.
    /// </summary>
    public abstract Ticket Factorize(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    );

    /// <summary>The library that does such a factorization sooner, if there is one and waiting is allowed.</summary>
    public virtual IDenseLibrary? LibraryFor(Factorization kind, int rows, int columns) => null;

    /// <summary>Queues a factorization into new matrices, whose leading rows will hold it.</summary>
    public (DeviceMatrix Basis, DeviceMatrix Weights, Ticket Ticket) QueueSplit(
        Factorization kind,
        in DeviceMatrix a,
        Cut cut
    )
    {
        int most = Math.Min(a.Rows, a.Columns);
        DeviceMatrix basis = Allocate(most, a.Rows);
        DeviceMatrix weights = Allocate(most, a.Columns);
        return (basis, weights, Factorize(kind, a, basis, weights, cut));
    }

    /// <summary>Factorizes into new matrices, waits, and returns the rows that were kept.</summary>
    public (DeviceMatrix Basis, DeviceMatrix Weights, Outcome Outcome) Split(
        Factorization kind,
        in DeviceMatrix a,
        Cut cut
    )
    {
        (DeviceMatrix basis, DeviceMatrix weights, Ticket ticket) = QueueSplit(kind, a, cut);
        Outcome outcome = Await(ticket);
        return (basis.RowRange(0, outcome.Rank), weights.RowRange(0, outcome.Rank), outcome);
    }

    /// <summary>
    /// Factorizes into new matrices. It either waits and trims them, or leaves them padded, as only a brief
    /// factorization can.
    /// </summary>
    public Factored Factor(Factorization kind, in DeviceMatrix a, Cut cut, bool pads)
    {
        if (!pads)
        {
            (DeviceMatrix left, DeviceMatrix right, Outcome outcome) = Split(kind, a, cut);
            return new(left, right, Ticket.Of(outcome));
        }

        int most = Math.Min(Math.Min(a.Rows, a.Columns), cut.MaxRank);
        DeviceMatrix basis = Allocate(most, a.Rows);
        DeviceMatrix weights = Allocate(most, a.Columns);
        return new(basis, weights, FactorizePadded(kind, a, basis, weights, cut));
    }

    /// <summary>
    /// LU with full pivoting, as A ≈ Basisᵀ·A[pivot rows]. The cut and the outcome are in the largest-entry norm. The
    /// pivots are a row of min(rows, columns) row numbers; all three are dense, and A may be overwritten.
    /// </summary>
    public abstract Ticket Skeleton(in DeviceMatrix a, in DeviceMatrix basis, in DeviceMatrix pivots, Cut cut);

    /// <summary>
    /// Barycentric interpolation of each row, without a stored matrix:
    /// target[i, j] = α·Σ_q w_q·source[i, first_j + q]/Σ_q w_q, with w_q = λ_q/(z_j − x_q). The stencil's two rows are
    /// x and λ, and those of the places are z and first. A column before or after the source is its mirror image. All
    /// are dense.
    /// </summary>
    public abstract void Interpolate(
        in DeviceMatrix source,
        in DeviceMatrix target,
        in DeviceMatrix stencil,
        in DeviceMatrix places,
        double alpha
    );

    /// <summary>
    /// One site of evaluating a train at many points: target[p, :] = α·source[p, :]·slice(digits[p]), where the slice
    /// of digit 0 is given and each further one starts a step later. The digits are a column, stored as doubles.
    /// </summary>
    public abstract void Gather(
        in DeviceMatrix source,
        in DeviceMatrix slice,
        int step,
        in DeviceMatrix digits,
        in DeviceMatrix target,
        double alpha
    );

    /// <summary>
    /// Waits for a factorization. The first wait fetches every pending outcome; read them before queueing more.
    /// </summary>
    public Outcome Await(Ticket ticket)
    {
        Outcome outcome = ticket.Ready ?? Fetch(ticket.Slot);
        if (!double.IsFinite(outcome.Norm))
        {
            throw new QttInputException($"the computation overflowed the range of a double; scale the function down");
        }

        if (outcome.Rank <= 0)
        {
            throw new DeviceException("a singular value decomposition did not converge");
        }

        return outcome;
    }

    /// <summary>The Frobenius norm of a dense matrix.</summary>
    public Ticket Norm(in DeviceMatrix matrix)
    {
        DeviceMatrix copy = Product(Ones(1, 1), matrix.Reshaped(1, matrix.Count));
        Ticket ticket = Factorize(Factorization.Qr, copy.Reshaped(matrix.Count, 1), null, null, Cut.None);
        Release(copy);
        return ticket;
    }

    /// <summary>
    /// Queues independent chains of operations as one batch, which is one launch on a GPU. A chain may allocate and
    /// release, but not upload, download or wait. <paramref name="flops"/> is a rough total, to choose threads by.
    /// </summary>
    public void Batch(int count, double flops, Action<int> chain)
    {
        Ones(1, 1);
        RunBatch(count, flops, chain);
    }

    /// <summary>Runs independent jobs as one batch, and waits. A result is null if its job was declined.</summary>
    public abstract JobResult?[] Run(IReadOnlyList<TrainJob> jobs, JobWatch watch);

    public abstract void Dispose();

    /// <summary>The result with its train copied out of the job's memory.</summary>
    protected JobResult Kept(JobResult result, JobSites sites)
    {
        DeviceMatrix memory = result.Memory(sites);
        DeviceMatrix copy = Allocate(1, memory.Count);
        Copy(memory, copy);
        return result with { Train = result.Train with { Offset = copy.Offset } };
    }

    protected virtual Ticket FactorizePadded(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    ) => Padding!.Factorize(kind, a, basis, weights, cut, gaps: default);

    protected abstract long Rent(int count);

    protected abstract void Write(ReadOnlySpan<double> values, long offset);

    protected abstract void Read(long offset, ArraySegment<double> values);

    protected virtual Outcome Fetch(int slot) => throw new InvalidOperationException("Nothing is pending.");

    protected abstract void RunBatch(int count, double flops, Action<int> chain);
}
