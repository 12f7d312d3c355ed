namespace Qtt.Kernels;

/// <summary>What an <see cref="Instruction"/> does. The method that runs it says what its fields mean.</summary>
internal enum OperationCode
{
    /// <summary>C = Alpha·A·B + Beta·C, Count times.</summary>
    Contract,

    /// <summary>The same through shared memory, which pays from about a tile's size.</summary>
    ContractTiled,
    Interpolate,
    Gather,
    DotRows,
    PickRows,
    WeighRows,

    /// <summary>A whole factorization by one group, of the <see cref="FactorKind"/> in Count.</summary>
    Factorize,
    FactorizePadded,
    Skeleton,
    Eliminate,

    /// <summary>The steps of factorizations that many groups share.</summary>
    MeasureColumns,
    Tally,
    PickColumns,
    InvertTriangle,
    BlockOverlaps,
    BlockRotation,
    RotateBlocks,
    SelectRows,

    /// <summary>Each part runs a job. These have kernels of their own, for small groups and for large.</summary>
    NarrowJobs,
    WideJobs,
}

/// <summary>The first three are those of a workspace.</summary>
internal enum FactorKind
{
    Qr,
    Svd,
    InverseSvd,

    /// <summary>B gets the QR's reflections as columns v, each of which stands for I − v·vᵀ.</summary>
    Reflections,
}

/// <summary>Entry (i, j) is the heap's double at Offset + i·RowStride + j·ColumnStride.</summary>
internal struct HeapMatrix
{
    public long Offset;
    public int RowStride;
    public int ColumnStride;

    /// <summary>Stands for a factor that is not wanted.</summary>
    public static HeapMatrix None => new() { Offset = -1 };

    public readonly bool Exists => Offset >= 0;

    public readonly HeapMatrix Transposed => this with { RowStride = ColumnStride, ColumnStride = RowStride };

    public static HeapMatrix Dense(long offset, int columns) =>
        new()
        {
            Offset = offset,
            RowStride = columns,
            ColumnStride = 1,
        };

    public readonly long At(long row, long column) => Offset + (row * RowStride) + (column * ColumnStride);

    public readonly HeapMatrix From(long row, long column) => this with { Offset = At(row, column) };
}

/// <summary>
/// One step of a chain. Rows and Columns are those of C for a product, and of the input for a factorization.
/// </summary>
internal struct Instruction
{
    public HeapMatrix A;
    public HeapMatrix B;
    public HeapMatrix C;
    public double Alpha;
    public double Beta;
    public OperationCode Code;

    /// <summary>The index of the chain's next instruction, or −1.</summary>
    public int Next;

    /// <summary>The number of groups that run the chain, each on its own part, and the number of the first.</summary>
    public int Parts;
    public int FirstGroup;

    /// <summary>Among how many of them the blocks of columns are dealt. It divides Parts.</summary>
    public int ColumnParts;
    public int Rows;
    public int Columns;

    /// <summary>A product's inner size; a factorization's largest rank.</summary>
    public int Depth;
    public int Count;
    public int StepA;
    public int StepB;
    public int StepC;

    /// <summary>Where in the heap a factorization writes its <see cref="OutcomeSlot"/>.</summary>
    public long Slot;

    /// <summary>A factorization may drop max(Absolute, Relative·‖A‖); nothing if Absolute is negative.</summary>
    public double Absolute;
    public double Relative;

    /// <summary>The start of memory in the heap that the operation may use.</summary>
    public long Scratch;
}

/// <summary>The places of a factorization's results, from its slot on. They are all that the host reads.</summary>
internal static class OutcomeSlot
{
    public const int Rank = 0;
    public const int Discarded = 1;
    public const int Norm = 2;
    public const int Length = 3;
}
