namespace Qtt.Kernels;

/// <summary>
/// What an <see cref="Instruction"/> does. The factorization steps run in this order, on one scratch block.
/// </summary>
internal enum OperationCode
{
    /// <summary>C = Alpha·A·B + Beta·C, Count times.</summary>
    Contract,

    /// <summary>The same through shared memory, which pays from about a tile's size.</summary>
    ContractTiled,

    /// <summary>
    /// Pivoted QR of A, in place, down to a share Alpha of the threshold. R's rows go to C, left scaled if Count is not
    /// zero.
    /// </summary>
    Triangularize,

    /// <summary>The last QR's Q goes to B, transposed.</summary>
    FormBasis,

    /// <summary>
    /// Rotates the rows of [R | Qᵀ], held in A, until those of R are orthogonal. With a Count, it is one sweep over two
    /// blocks of rows.
    /// </summary>
    Rotate,

    /// <summary>
    /// Sorts and cuts those rows into the basis B and the weights C, which are inverted if Count is not zero.
    /// </summary>
    Select,

    /// <summary>See <see cref="BlockedQr.PickPanel"/>.</summary>
    PickPanel,

    /// <summary>See <see cref="BlockedQr.ApplyPanel"/>.</summary>
    ApplyPanel,

    /// <summary>See <see cref="BlockedQr.Tally"/>.</summary>
    Tally,

    /// <summary>
    /// LU of A with full pivoting. The interpolation basis goes to B, and the pivot rows' numbers to C.
    /// </summary>
    Skeleton,

    /// <summary>
    /// C = Alpha times A's Depth columns interpolated at the places B, by the stencil of Count nodes at Scratch.
    /// </summary>
    Interpolate,

    /// <summary>
    /// Each row of C = Alpha times A's row times B, moved StepB times that row's digit. The digits are StepA apart from
    /// Scratch.
    /// </summary>
    Gather,
}

/// <summary>Entry (i, j) is the heap's double at Offset + i·RowStride + j·ColumnStride.</summary>
internal struct HeapMatrix
{
    public long Offset;
    public int RowStride;
    public int ColumnStride;

    public readonly long At(int row, int column) => Offset + ((long)row * RowStride) + ((long)column * ColumnStride);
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

    /// <summary>The start of a factorization's <see cref="FactorScratch"/>.</summary>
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
