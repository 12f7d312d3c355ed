using ILGPU;
using Qtt.Devices;
using Qtt.Devices.Jobs;

namespace Qtt.Kernels;

/// <summary>
/// Modified Gram-Schmidt with column pivoting, for the steps of a job. It gives its basis in the same pass as its
/// weights, and their product is right to round-off. A direction is orthogonal only to round-off over its weight, which
/// is enough for a rounding.
/// </summary>
/// <remarks>
/// A recursion spends most of its time here, so a thread keeps its part of its columns throughout, and all that it
/// needs to find them is computed once.
/// </remarks>
internal readonly struct GramSchmidt
{
    private const int MostParts = 8;

    private readonly Slab work;
    private readonly long area;
    private readonly long columns;
    private readonly int parts;

    // The places of a column's partial sums: one quad or two, with zeros for the parts that it lacks.
    private readonly long placesOfColumn;
    private readonly QuadMatrix matrix;

    private GramSchmidt(Slab work, long start, Splitting splitting)
    {
        this.work = work;
        area = start;
        columns = splitting.Columns;
        Norms = Posts.For(start + GroupReduction.ShortLength, columns);
        int quads = QuadMatrix.QuadsFor(splitting.Rows);
        parts = Math.Max(1, Math.Min(Math.Min(MostParts, quads), Group.DimX / splitting.Columns));
        placesOfColumn = (parts + 3) & ~3;
        matrix = QuadMatrix.Of(Products + (columns * placesOfColumn), quads, splitting.Columns);
    }

    /// <summary>Each column's key in a ranking, and its squared norm.</summary>
    private Posts Norms { get; }

    private long Squares => Norms.End;

    private long Products => Squares + (columns * placesOfColumn);

    public static long Length(Slab work, Splitting splitting) => new GramSchmidt(work, 0, splitting).matrix.End;

    public static Outcome Run(Slab heap, Slab work, long start, Splitting splitting) =>
        new GramSchmidt(work, start, splitting).Run(heap, splitting);

    private Outcome Run(Slab heap, Splitting splitting)
    {
        Seat seat = SeatOfThread();
        work.Clear(Norms.Start, matrix.Start);
        Group.Barrier();
        HeapMatrix source = HeapMatrix.Dense(splitting.Matrix, splitting.Columns);
        for (long column = seat.Column; column < columns; column += seat.ToNextColumn)
        {
            double squares = matrix.Load(heap, work, source, splitting.Rows, 1, (int)column, (int)seat.Part, parts);
            work[Squares + (column * placesOfColumn) + seat.Part] = squares;
        }

        Reduced rest = Survey();
        double norm = Math.Sqrt(rest.Sum);
        double threshold = splitting.Cut.Threshold(norm);
        int most = Math.Min(Math.Min(splitting.Rows, splitting.Columns), splitting.Cut.MaxRank);
        int rank = 0;
        long spent = -1;
        for (bool goesOn = double.IsFinite(norm); goesOn; goesOn = (rank < most) & (rest.Sum > threshold * threshold))
        {
            long pivot = rest.Index;
            Overlap(seat, pivot, spent);
            double square = Norms.Term(work, pivot);
            double inverse = square > 0 ? 1 / Math.Sqrt(square) : 0.0;
            WriteBasis(heap, splitting.Basis + (rank * splitting.Rows), splitting.Rows, pivot, inverse);
            Group.Barrier();
            Project(heap, seat, pivot, inverse, splitting.Weights + (rank * columns));
            rest = Survey();
            spent = pivot;
            rank++;
        }

        return new Outcome(rank, Math.Sqrt(rest.Sum), norm);
    }

    /// <summary>Threads that are left over get no column.</summary>
    private Seat SeatOfThread()
    {
        int abreast = Math.Min((int)columns, Group.DimX);
        int part = Group.IdxX / abreast;
        long column = part < parts ? Group.IdxX % abreast : columns;
        return new Seat(column, abreast, part, matrix.QuadAt(part, 0) >> 2, parts * columns, matrix.End >> 2);
    }

    private double SumOfParts(long partials, long column)
    {
        long first = (partials + (column * placesOfColumn)) >> 2;
        Quad firstFour = work.Quads[first];
        return placesOfColumn > 4 ? firstFour.Plus(work.Quads[first + 1]).Sum : firstFour.Sum;
    }

    /// <summary>The largest column, and the squared norm of all.</summary>
    private Reduced Survey()
    {
        Group.Barrier();
        for (long column = Group.IdxX; column < columns; column += Group.DimX)
        {
            double square = SumOfParts(Squares, column);
            Norms.Write(work, column, new Reduced(Ranking.Of(square, (int)column), square));
        }

        return GroupReduction.OfFew(work, area, Norms);
    }

    /// <summary>The last pivot was read by all until now, and only now is cleared.</summary>
    private void Overlap(Seat seat, long pivot, long spent)
    {
        for (long column = seat.Column; column < columns; column += seat.ToNextColumn)
        {
            double product = 0;
            long toPivot = pivot - column;
            long end = column == spent ? 0 : seat.End;
            for (long at = seat.FirstQuad + column; at < end; at += seat.ToNextQuad)
            {
                Quad own = work.Quads[at];
                product += own.Dot(work.Quads[at + toPivot]);
            }

            for (long at = seat.FirstQuad + column; at < seat.End - end; at += seat.ToNextQuad)
            {
                work.Quads[at] = default;
            }

            work[Products + (column * placesOfColumn) + seat.Part] = product;
        }
    }

    /// <summary>By the last threads, which are the likeliest to have no column.</summary>
    private void WriteBasis(Slab heap, long basisRow, int rows, long pivot, double inverse)
    {
        for (int row = Group.DimX - 1 - Group.IdxX; row < rows; row += Group.DimX)
        {
            heap[basisRow + row] = work[matrix.At(row, (int)pivot)] * inverse;
        }
    }

    /// <summary>Takes the pivot's direction out of every other column.</summary>
    private void Project(Slab heap, Seat seat, long pivot, double inverse, long weightsRow)
    {
        for (long column = seat.Column; column < columns; column += seat.ToNextColumn)
        {
            double weight = SumOfParts(Products, column) * inverse;
            double factor = weight * inverse;
            double squares = 0;
            long toPivot = pivot - column;
            long end = toPivot == 0 ? 0 : seat.End;
            for (long at = seat.FirstQuad + column; at < end; at += seat.ToNextQuad)
            {
                Quad own = work.Quads[at];
                Quad ofPivot = work.Quads[at + toPivot];
                Quad left = own.Minus(ofPivot.Times(factor));
                work.Quads[at] = left;
                squares += left.Dot(left);
            }

            work[Squares + (column * placesOfColumn) + seat.Part] = squares;
            if (seat.Part == 0)
            {
                heap[weightsRow + column] = weight;
            }
        }
    }

    /// <summary>A thread's columns, and its quads of column 0, counted in quads.</summary>
    private readonly record struct Seat(
        long Column,
        long ToNextColumn,
        long Part,
        long FirstQuad,
        long ToNextQuad,
        long End
    );
}
