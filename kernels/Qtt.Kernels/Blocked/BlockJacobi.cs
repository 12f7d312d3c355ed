using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>
/// Jacobi's method on the rows of [R | Qᵀ], held in A, in blocks of StepA rows. In round Count of a tournament, each of
/// Rows tables has two blocks. Their overlaps are a product; one sweep on that small matrix gives a rotation; and
/// another product applies it. The overlaps are taken afresh each round, so small singular values keep their digits.
/// </summary>
internal static class BlockJacobi
{
    public const int TileLength = Tiles.Side * Tiles.Side;

    private const int Overlaps = Tiles.Left;
    private const int Change = Tiles.Sums;

    // Each table's rotation of this round, and the two rows that it turns.
    private const int Turns = Tiles.End;

    /// <summary>Each part sums a table's overlaps over a slice of the Columns, into a tile of its own in B.</summary>
    public static void SumOverlaps(Slab heap, Slab shared, Instruction step, Share share)
    {
        int slices = share.Parts / step.Rows;
        int slice = share.Part % slices;
        int size = 2 * step.StepA;
        for (int first = slice * Tiles.Side; first < step.Columns; first += slices * Tiles.Side)
        {
            int depth = Math.Min(Tiles.Side, step.Columns - first);
            Tiles.Load(
                heap,
                shared,
                Tiles.Left,
                RowsOf(step, share.Part / slices, first),
                size,
                depth,
                transposed: false
            );
            Tiles.Accumulate(shared, Tiles.Left, depth, first == slice * Tiles.Side);
        }

        Tiles.Store(heap, shared, TileOf(step.B, share.Part), size, size, 1, 0);
    }

    /// <summary>
    /// Each part adds a table's StepB tiles of overlaps, and writes its rotation, less the identity, to a tile of C.
    /// From Slot on, a table has its number of rotations in this round, and then in this sweep.
    /// </summary>
    public static void FindRotation(Slab heap, Slab shared, Instruction step, Share share)
    {
        int size = 2 * step.StepA;
        for (int index = Group.IdxX; index < size * size; index += Group.DimX)
        {
            double sum = 0;
            for (int slice = 0; slice < step.StepB; slice++)
            {
                sum += heap[TileOf(step.B, (share.Part * step.StepB) + slice).At(index / size, index % size)];
            }

            int place = (index / size * Tiles.Stride) + (index % size);
            shared[Overlaps + place] = sum;
            shared[Change + place] = 0;
        }

        RoundRobin games = new(step.StepA);
        double own = 0;
        for (int round = 0; round < games.Rounds; round++)
        {
            Group.Barrier();
            own += ChooseRotations(shared, games, round, Rotation.ToleranceFor(step.Columns));
            Group.Barrier();
            ApplyRotations(shared, games.Tables);
        }

        // The overlaps are no longer needed, so the sum may take their place.
        Group.Barrier();
        double rotations = GroupReduction.Sum(shared, Overlaps, own);
        Tiles.Store(heap, shared, TileOf(step.C, share.Part), size, size, 1, 0);
        if (Group.IdxX == 0)
        {
            long slot = step.Slot + (2 * share.Part);
            heap[slot] = rotations;
            heap[slot + 1] = step.Count == 0 ? rotations : rotations + heap[slot + 1];
        }
    }

    /// <summary>Each part rotates a table's rows over a slice of the Columns.</summary>
    public static void RotateBlocks(Slab heap, Slab shared, Instruction step, Share share)
    {
        int slices = share.Parts / step.Rows;
        int table = share.Part / slices;
        int size = 2 * step.StepA;
        int end = heap[step.Slot + (2 * table)] > 0 ? step.Columns : 0;
        Tiles.Load(heap, shared, Tiles.Left, TileOf(step.C, table), size, size, transposed: false);
        for (int first = share.Part % slices * Tiles.Side; first < end; first += slices * Tiles.Side)
        {
            TwoRuns rows = RowsOf(step, table, first);
            Tiles.Load(heap, shared, Tiles.Right, rows, size, end - first, transposed: true);
            Tiles.Accumulate(shared, Tiles.Right, size, isFirst: true);
            Tiles.Store(heap, shared, rows, size, end - first, 1, 1);
        }
    }

    /// <summary>
    /// Ends the SVD of a matrix of Rows × Columns, whose QR made StepA steps and has reported to Slot. The unit of R is
    /// at Scratch, and the columns' sizes make room for two lists.
    /// </summary>
    public static void SelectRows(Slab heap, Instruction step)
    {
        double unit = heap[step.Scratch + Panels.Unit];
        double norm = heap[step.Slot + OutcomeSlot.Norm] / unit;
        double rest = heap[step.Slot + OutcomeSlot.Discarded] / unit;
        QuadMatrix joined = new(step.A.Offset, step.A.RowStride >> 2, 4, step.A.RowStride);
        Selection selection = new(
            heap,
            step.Scratch + Panels.Sizes,
            step.StepA,
            joined,
            QuadMatrix.QuadsFor(step.Columns),
            unit
        );
        Triangle triangle = new(step.StepA, norm * norm, rest * rest);
        Outcome outcome = selection.BySize(triangle, new Cut(step.Absolute, step.Relative, step.Depth));
        selection.Write(heap, step, outcome.Rank);
        heap.Report(step.Slot, outcome);
    }

    private static TwoRuns TileOf(HeapMatrix tiles, long index) =>
        TwoRuns.One(HeapMatrix.Dense(tiles.Offset + (index * TileLength), Tiles.Side));

    private static TwoRuns RowsOf(Instruction step, int table, int firstColumn)
    {
        RoundRobin games = new(step.Rows);
        long first = games.First(step.Count, table) * step.StepA;
        long second = games.Second(step.Count, table) * step.StepA;
        long gap = (second - first - step.StepA) * step.A.RowStride;
        return new TwoRuns(step.A.From(first, firstColumn), step.StepA, gap);
    }

    private static double ChooseRotations(Slab shared, RoundRobin games, int round, double tolerance)
    {
        double rotations = 0;
        for (int table = Group.IdxX; table < games.Tables; table += Group.DimX)
        {
            int p = games.First(round, table);
            int q = games.Second(round, table);
            double first = shared[Overlaps + (p * Tiles.Stride) + p];
            double second = shared[Overlaps + (q * Tiles.Stride) + q];
            Rotation rotation = Rotation.For(first, second, shared[Overlaps + (p * Tiles.Stride) + q], tolerance);
            shared.Quads[(Turns / 4) + table] = new Quad(rotation.Shrink, rotation.Sine, p, q);
            rotations += rotation.Turns ? 1.0 : 0.0;
        }

        return rotations;
    }

    /// <summary>A thread takes the four entries of one tile where a pair of rows meets a pair of columns.</summary>
    private static void ApplyRotations(Slab shared, int tables)
    {
        for (int task = Group.IdxX; task < 2 * tables * tables; task += Group.DimX)
        {
            int line = task / tables;
            Quad down = shared.Quads[(Turns / 4) + (line % tables)];
            Quad across = shared.Quads[(Turns / 4) + (task % tables)];
            long tile = line < tables ? Overlaps : Change;
            Corners at = new(
                tile + ((long)down.C * Tiles.Stride),
                tile + ((long)down.D * Tiles.Stride),
                (long)across.C,
                (long)across.D
            );
            Quad turned = OnRows(new Rotation(down.A, down.B), at.Read(shared));
            if (line < tables)
            {
                turned = OnColumns(new Rotation(across.A, across.B), turned);
            }
            else if (down.C == across.C)
            {
                // G·(I + D) − I = G·D + (G − I).
                turned = turned.Plus(new Quad(down.A, -down.B, down.B, down.A));
            }

            at.Write(shared, turned);
        }
    }

    private static Quad OnRows(Rotation by, Quad x) =>
        new(by.First(x.A, x.C), by.First(x.B, x.D), by.Second(x.A, x.C), by.Second(x.B, x.D));

    private static Quad OnColumns(Rotation by, Quad x) =>
        new(by.First(x.A, x.B), by.Second(x.A, x.B), by.First(x.C, x.D), by.Second(x.C, x.D));

    /// <summary>The starts of two rows of a tile, and two columns.</summary>
    private readonly record struct Corners(long Upper, long Lower, long Left, long Right)
    {
        public Quad Read(Slab shared) =>
            new(shared[Upper + Left], shared[Upper + Right], shared[Lower + Left], shared[Lower + Right]);

        public void Write(Slab shared, Quad entries)
        {
            shared[Upper + Left] = entries.A;
            shared[Upper + Right] = entries.B;
            shared[Lower + Left] = entries.C;
            shared[Lower + Right] = entries.D;
        }
    }
}
