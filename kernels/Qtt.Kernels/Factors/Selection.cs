using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>
/// Ends a factorization: sorts and cuts the columns of [Rᵀ; Q], and writes them as the rows of the weights C and the
/// basis B. R is in the given unit. Two lists, of a double for each of the count of columns, start where it is told.
/// </summary>
internal readonly struct Selection(Slab work, long lists, int count, QuadMatrix joined, int weightQuads, double unit)
{
    /// <summary>The squared norm of each column of Rᵀ.</summary>
    private long Squares => lists;

    /// <summary>For each row to be written, the column that it comes from.</summary>
    private long Sources => lists + count;

    /// <summary>Keeps the columns as they are, which is all that a QR needs.</summary>
    public Outcome InOrder(Triangle triangle)
    {
        for (int index = Group.IdxX; index < triangle.Count; index += Group.DimX)
        {
            work[Sources + index] = index;
        }

        Group.Barrier();
        return new Outcome(triangle.Count, Math.Sqrt(triangle.Rest) * unit, Math.Sqrt(triangle.Squares) * unit);
    }

    /// <summary>Keeps the largest, as few as the cut allows on top of what the QR left.</summary>
    public Outcome BySize(Triangle triangle, Cut cut)
    {
        Sort();
        double norm = Math.Sqrt(triangle.Squares) * unit;
        double threshold = cut.Threshold(norm) / unit;
        double dropped = triangle.Rest;
        int rank = triangle.Count;
        while (rank > 1)
        {
            double withLast = dropped + work[Squares + (int)work[Sources + (rank - 1)]];
            if ((rank <= cut.MaxRank) & (Math.Sqrt(withLast) > threshold))
            {
                break;
            }

            dropped = withLast;
            rank--;
        }

        return new Outcome(rank, Math.Sqrt(dropped) * unit, norm);
    }

    public void Write(Slab heap, Instruction step, int rank)
    {
        int weights = step.C.Exists ? rank * step.Columns : 0;
        for (long task = Group.IdxX; task < weights; task += Group.DimX)
        {
            int row = (int)task / step.Columns;
            int column = (int)task % step.Columns;
            int source = (int)work[Sources + row];
            double factor = step.Count == (int)FactorKind.InverseSvd ? InverseFactor(work[Squares + source]) : unit;
            heap[step.C.At(row, column)] = work[joined.At(column, source)] * factor;
        }

        int bases = step.B.Exists ? rank * step.Rows : 0;
        for (long task = Group.IdxX; task < bases; task += Group.DimX)
        {
            int row = (int)task / step.Rows;
            int column = (int)task % step.Rows;
            long at = joined.At(column, (int)work[Sources + row]) + (weightQuads * joined.QuadStride);
            heap[step.B.At(row, column)] = work[at];
        }
    }

    /// <summary>What turns a scaled row of Σ·Vᵀ with this squared norm into a row of Σ⁻¹·Vᵀ.</summary>
    private double InverseFactor(double square) => square > 0 ? 1 / square / unit : 0.0;

    /// <summary>A column's place is the number of those that are larger; ties keep their order.</summary>
    private void Sort()
    {
        for (int index = Group.IdxX; index < count; index += Group.DimX)
        {
            Strand whole = joined.QuadRange(0, weightQuads).StrandOf(index, 0, 1);
            work[Squares + index] = whole.Dot(work, whole);
        }

        Group.Barrier();
        for (int index = Group.IdxX; index < count; index += Group.DimX)
        {
            double own = work[Squares + index];
            int place = 0;
            for (int other = 0; other < count; other++)
            {
                double square = work[Squares + other];
                place = (square > own) | ((square == own) & (other < index)) ? place + 1 : place;
            }

            work[Sources + place] = index;
        }

        Group.Barrier();
    }
}
