using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>
/// Gauss-Jordan elimination of A with full pivoting by one group. Each pivot column turns into a row of the
/// interpolation basis B, and the pivot rows' numbers go to C. It stops at a share Alpha of the first pivot, and makes
/// at least Count steps.
/// </summary>
internal readonly struct FullPivotLu(Slab shared, Slab work, long start, int rows, int columns)
{
    private long Lower => start;

    private long Upper => Lower + rows;

    /// <summary>For each column, the step at which it was the pivot, or −1.</summary>
    private long Turns => Upper + columns;

    private HeapMatrix Matrix => HeapMatrix.Dense(Turns + columns, columns);

    /// <summary>The doubles that it needs at Scratch, if shared memory holds only its reductions.</summary>
    public static long Length(Instruction step) => ((step.Rows + 2L) * step.Columns) + step.Rows;

    public static Outcome Run(Slab heap, Slab shared, Instruction step)
    {
        long free = new Partials(0, Group.DimX).End;
        return free + Length(step) <= shared.Length
            ? new FullPivotLu(shared, shared, free, step.Rows, step.Columns).Factor(heap, step)
            : new FullPivotLu(shared, heap, step.Scratch, step.Rows, step.Columns).Factor(heap, step);
    }

    private Outcome Factor(Slab heap, Instruction step)
    {
        Reduced all = GroupReduction.OfThreads(shared, Partials.Area, Load(heap, step.A));
        double norm = double.IsFinite(all.Sum) ? Interop.IntAsFloat((ulong)all.Key) : double.PositiveInfinity;
        Reduced largest = GroupReduction.OfThreads(shared, Partials.Area, Largest());
        double threshold = Math.Max(step.Absolute, Math.Max(step.Relative, step.Alpha) * norm);
        int most = double.IsFinite(norm) ? Math.Min(Math.Min(rows, columns), step.Depth) : 0;
        double rest = norm;
        int count = 0;
        while ((count < most) & ((count < step.Count) | (rest > threshold)))
        {
            TakePivot(heap, step, largest.Index, count);
            Eliminate(largest.Index % columns);
            largest = GroupReduction.OfThreads(shared, Partials.Area, Largest());
            rest = SizeOf(largest);
            count++;
        }

        for (long task = Group.IdxX; task < rows * columns; task += Group.DimX)
        {
            int turn = (int)work[Turns + ((int)task % columns)];
            if (turn >= 0)
            {
                heap[step.B.At(turn, (int)task / columns)] = work[Matrix.Offset + task];
            }
        }

        return new Outcome(count, rest, norm);
    }

    /// <summary>The key is zero when no column is left.</summary>
    private double SizeOf(Reduced largest) => largest.Key > 0 ? Math.Abs(work[Matrix.Offset + largest.Index]) : 0.0;

    /// <summary>
    /// Returns the bits of this thread's largest size, and a sum that is finite only if all its entries are.
    /// </summary>
    private Reduced Load(Slab heap, HeapMatrix source)
    {
        for (int column = Group.IdxX; column < columns; column += Group.DimX)
        {
            work[Turns + column] = -1;
        }

        Reduced own = default;
        for (long task = Group.IdxX; task < rows * columns; task += Group.DimX)
        {
            double entry = heap[source.At((int)task / columns, (int)task % columns)];
            work[Matrix.Offset + task] = entry;
            own = own.With((long)Interop.FloatAsInt(Math.Abs(entry)), Math.Abs(entry) / int.MaxValue);
        }

        return own;
    }

    /// <summary>Copies the pivot's row, and its column over the pivot.</summary>
    private void TakePivot(Slab heap, Instruction step, int pivotIndex, int turn)
    {
        int pivotRow = pivotIndex / columns;
        int pivotColumn = pivotIndex % columns;
        double pivot = work[Matrix.Offset + pivotIndex];
        for (int row = Group.IdxX; row < rows; row += Group.DimX)
        {
            double ratio = pivot == 0 ? 0.0 : work[Matrix.At(row, pivotColumn)] / pivot;
            work[Lower + row] = row == pivotRow ? 1.0 : ratio;
        }

        for (int column = Group.IdxX; column < columns; column += Group.DimX)
        {
            work[Upper + column] = work[Matrix.At(pivotRow, column)];
        }

        if (Group.IdxX == 0)
        {
            work[Turns + pivotColumn] = turn;
            heap[step.C.Offset + turn] = pivotRow;
        }

        Group.Barrier();
    }

    private void Eliminate(int pivotColumn)
    {
        for (long task = Group.IdxX; task < rows * columns; task += Group.DimX)
        {
            int column = (int)task % columns;
            double lower = work[Lower + ((int)task / columns)];
            double rest = work[Matrix.Offset + task] - (lower * work[Upper + column]);
            work[Matrix.Offset + task] = column == pivotColumn ? lower : rest;
        }
    }

    /// <summary>This thread's largest entry among the columns that have not been pivots.</summary>
    private Reduced Largest()
    {
        long key = 0;
        for (long task = Group.IdxX; task < rows * columns; task += Group.DimX)
        {
            bool isOpen = work[Turns + ((int)task % columns)] < 0;
            key = Math.Max(key, isOpen ? Ranking.Of(Math.Abs(work[Matrix.Offset + task]), (int)task) : 0);
        }

        return new Reduced(key, 0);
    }
}
