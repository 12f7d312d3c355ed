namespace Qtt.Devices;

/// <summary>
/// Does a product Count times, moving each operand on by its step, in doubles. The targets must not overlap.
/// </summary>
internal readonly record struct Repeat(int Count, int StepA, int StepB, int StepC)
{
    public static Repeat Once => new(1, 0, 0, 0);
}

/// <summary>The ways to write A ≈ Basisᵀ·Weights, where Basis has orthonormal rows.</summary>
internal enum Factorization
{
    /// <summary>
    /// Householder QR with column pivoting: Basis = Qᵀ, and Weights = R with its columns in A's order.
    /// </summary>
    Qr,

    /// <summary>
    /// Basis = Uᵀ and Weights = Σ·Vᵀ, largest singular value first. Unless the cut drops only zeros, a card may leave
    /// the rows far above it mixed with one another.
    /// </summary>
    Svd,

    /// <summary>
    /// Basis = Uᵀ and Weights = Σ⁻¹·Vᵀ, so that Basis·A·Weightsᵀ is the identity. A zero value gives a zero row.
    /// </summary>
    InverseSvd,
}

/// <summary>
/// Keep the fewest rows, at least one, that leave a Frobenius error of at most max(Absolute, Relative·‖A‖).
/// </summary>
internal readonly record struct Cut(double Absolute, double Relative, int MaxRank = int.MaxValue)
{
    /// <summary>
    /// Keeps min(rows, columns) rows whatever the data, so that the shapes are known without waiting.
    /// </summary>
    public static Cut None => new(-1, -1);

    public bool DropsOnlyZeros => Absolute <= 0 && Relative <= 0;

    /// <summary>
    /// How many leading rows to keep, given their squared lengths and the square of what is already dropped.
    /// </summary>
    public static (int Rank, double Discarded) Truncate(
        ReadOnlySpan<double> squares,
        double dropped,
        double threshold,
        int maxRank
    )
    {
        int rank = squares.Length;
        while (rank > 1 && (rank > maxRank || Math.Sqrt(dropped + squares[rank - 1]) <= threshold))
        {
            rank--;
            dropped += squares[rank];
        }

        return (rank, Math.Sqrt(dropped));
    }

    /// <summary>Whether it drops nothing of the matrix but zeros, whatever the entries.</summary>
    public bool KeepsAll(in DeviceMatrix a) => DropsOnlyZeros && MaxRank >= Math.Min(a.Rows, a.Columns);

    public double Threshold(double norm) => Absolute < 0 ? -1 : Math.Max(Absolute, Relative * norm);

    /// <summary>For the same matrix in units of 2^exponent.</summary>
    public Cut InUnits(long exponent) =>
        Absolute > 0 ? this with { Absolute = new WideNumber(Absolute).InUnits(exponent) } : this;

    /// <summary>Whether MaxRank forced more to be dropped than the thresholds allow.</summary>
    public bool WasCapped(Outcome outcome) => outcome.Rank == MaxRank && outcome.Discarded > Threshold(outcome.Norm);
}

/// <summary>The rows that a factorization kept, the Frobenius norm that it dropped, and that of its input.</summary>
internal readonly record struct Outcome(int Rank, double Discarded, double Norm);

/// <summary>
/// Stands for an outcome until <see cref="Workspace.Await"/>. Work that is already done fills in Ready.
/// </summary>
internal readonly record struct Ticket(int Slot, Outcome? Ready)
{
    public static Ticket Of(Outcome ready) => new(0, ready);
}

/// <summary>A ≈ Basisᵀ·Weights. Until the ticket is read, both may have rows of zeros after the rank.</summary>
internal readonly record struct Factored(DeviceMatrix Basis, DeviceMatrix Weights, Ticket Ticket);

/// <summary>A view, or else a copy, which disposal gives back to its owner.</summary>
internal readonly record struct Held(DeviceMatrix Matrix, Workspace? Owner) : IDisposable
{
    public void Dispose() => Owner?.Release(Matrix);
}

/// <summary>What one piece of work may use.</summary>
internal readonly record struct WorkspaceLimits(int Threads, long Bytes)
{
    /// <summary>Every core, and most of the memory that the process may have.</summary>
    public static WorkspaceLimits Default => new(Environment.ProcessorCount, MachineBytes / 10 * 7);

    public static long MachineBytes { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
}
