using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// Packs A for a <see cref="GroupFactorization"/> without its rows of zeros, and then unpacks B and C, with zeros after
/// the rank. So padding adds no steps, and no round-off leaks into it. The imaginary planes of A, B and C are StepA,
/// StepB and StepC further on; those are zero if the matrices are real.
/// </summary>
internal readonly struct PaddedFactorization(Instruction step)
{
    // So many threads number the rows, each a run of them.
    private const int MostCounters = 32;

    private const double LeftOut = -1;

    public int Planes => step.StepA > 0 ? 2 : 1;

    /// <summary>The doubles that it needs at Scratch.</summary>
    public long Length => Rest - step.Scratch + GroupFactorization.Length(step, Planes);

    private int MostKept => Math.Min(Math.Min(step.Rows, step.Columns), step.Depth);

    /// <summary>For each row of A, its number in the packed matrix.</summary>
    private long Places => step.Scratch;

    private long Matrix => Places + step.Rows;

    private long Basis => Matrix + ((long)Planes * step.Rows * step.Columns);

    private long Weights => Basis + ((long)Planes * MostKept * step.Rows);

    private long Rest => (Weights + ((long)Planes * MostKept * step.Columns) + 3) & ~3L;

    /// <summary>Returns the factorization of what it has packed.</summary>
    public Instruction Pack(Slab heap, Slab shared)
    {
        MarkRows(heap);
        int rows = NumberRows(heap, shared);
        HeapMatrix packed = HeapMatrix.Dense(Matrix, step.Columns);
        for (int task = Group.IdxX; task < Planes * step.Rows * step.Columns; task += Group.DimX)
        {
            int column = task % step.Columns;
            int plane = task / step.Columns % Planes;
            int row = task / step.Columns / Planes;
            int place = (int)heap[Places + row];
            if (place >= 0)
            {
                heap[packed.At((Planes * place) + plane, column)] = heap[step.A.At(row, column) + (plane * step.StepA)];
            }
        }

        Group.Barrier();
        return step with
        {
            A = packed,
            B = HeapMatrix.Dense(step.B.Exists ? Basis : -1, Planes * step.Rows),
            C = HeapMatrix.Dense(step.C.Exists ? Weights : -1, Planes * step.Columns),
            Rows = rows,
            Scratch = Rest,
        };
    }

    public void Unpack(Slab heap, int rank)
    {
        Group.Barrier();
        int bases = step.B.Exists ? Planes * MostKept * step.Rows : 0;
        for (int task = Group.IdxX; task < bases; task += Group.DimX)
        {
            int plane = task % Planes;
            int column = task / Planes % step.Rows;
            int row = task / Planes / step.Rows;
            int place = (int)heap[Places + column];
            long source = Basis + (Planes * ((row * step.Rows) + place)) + plane;
            heap[step.B.At(row, column) + (plane * step.StepB)] = (row < rank) & (place >= 0) ? heap[source] : 0.0;
        }

        int weights = step.C.Exists ? Planes * MostKept * step.Columns : 0;
        for (int task = Group.IdxX; task < weights; task += Group.DimX)
        {
            int plane = task % Planes;
            int column = task / Planes % step.Columns;
            int row = task / Planes / step.Columns;
            heap[step.C.At(row, column) + (plane * step.StepC)] = row < rank ? heap[Weights + task] : 0.0;
        }
    }

    /// <summary>A zero matrix keeps its first row, and a cut that must keep a row for each keeps them all.</summary>
    private void MarkRows(Slab heap)
    {
        for (int row = Group.IdxX; row < step.Rows; row += Group.DimX)
        {
            bool isKept = (row == 0) | (step.Absolute < 0);
            for (int column = 0; (column < step.Columns) & !isKept; column++)
            {
                long at = step.A.At(row, column);
                double size = Math.Abs(heap[at]) + Math.Abs(heap[at + step.StepA]);
                isKept = (size > 0) | !double.IsFinite(size);
            }

            heap[Places + row] = isKept ? 0.0 : LeftOut;
        }

        Group.Barrier();
    }

    /// <summary>Returns how many were marked.</summary>
    private int NumberRows(Slab heap, Slab shared)
    {
        int counters = Math.Min(Group.DimX, MostCounters);
        int run = (step.Rows + counters - 1) / counters;
        int first = Math.Min(step.Rows, Math.Min(Group.IdxX, counters) * run);
        int end = Math.Min(step.Rows, first + run);
        double own = 0;
        for (int row = first; row < end; row++)
        {
            own += heap[Places + row] < 0 ? 0.0 : 1.0;
        }

        shared[Group.IdxX] = own;
        Group.Barrier();
        double place = 0;
        double all = 0;
        for (int other = 0; other < counters; other++)
        {
            place = other == Group.IdxX ? all : place;
            all += shared[other];
        }

        for (int row = first; row < end; row++)
        {
            if (heap[Places + row] >= 0)
            {
                heap[Places + row] = place;
                place++;
            }
        }

        Group.Barrier();
        return (int)all;
    }
}
