using ILGPU;
using Qtt.Devices;
using Qtt.Devices.Jobs;

namespace Qtt.Kernels;

/// <summary>
/// Modified Gram-Schmidt with column pivoting, for the steps of a job. It gives its basis in the same pass as its
/// weights, and their product is right to round-off. A direction is orthogonal only to round-off over its weight, which
/// is enough for a rounding.
/// </summary>
internal static class GramSchmidt
{
    public static long Length(Splitting splitting) => MatrixOf(PartialsOf(0, splitting), splitting).End;

    public static Outcome Run(Slab heap, Slab work, long start, Splitting splitting)
    {
        Partials partials = PartialsOf(start, splitting);
        QuadMatrix matrix = MatrixOf(partials, splitting);
        Crew crew = Crew.For(splitting.Columns, matrix.Quads);
        HeapMatrix source = HeapMatrix.Dense(splitting.Matrix, splitting.Columns);
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int column = task % crew.Columns;
            int part = task / crew.Columns;
            double squares = matrix.Load(heap, work, source, splitting.Rows, 1, column, part, crew.Parts);
            work[crew.PlaceOf(partials.Squares, column, part)] = squares;
        }

        int most = Math.Min(Math.Min(splitting.Rows, splitting.Columns), splitting.Cut.MaxRank);
        int rank = 0;
        double norm = 0;
        while (true)
        {
            Group.Barrier();
            Reduced rest = crew.Survey(work, partials.Area, partials.Squares);
            double left = Math.Sqrt(rest.Sum);
            norm = Math.Max(norm, left);
            double threshold = Math.Max(splitting.Cut.Absolute, splitting.Cut.Relative * norm);
            bool isFinite = double.IsFinite(left);
            if (!isFinite | (rank == most) | ((rank > 0) & (left <= threshold)))
            {
                return new Outcome(isFinite ? rank : 0, left, norm);
            }

            long basisRow = splitting.Basis + (rank * splitting.Rows);
            long weightsRow = splitting.Weights + (rank * splitting.Columns);
            double length = Math.Sqrt(crew.Sum(work, partials.Squares, rest.Index));
            double inverse = length > 0 ? 1 / length : 0.0;
            TakePivot(heap, work, matrix, splitting, rest.Index, inverse, basisRow);
            Project(heap, work, matrix, partials, crew, rest.Index, inverse, weightsRow);
            rank++;
        }
    }

    private static Partials PartialsOf(long start, Splitting splitting) => new(start, splitting.Columns, Group.DimX);

    /// <summary>One more column holds a copy of the pivot.</summary>
    private static QuadMatrix MatrixOf(Partials partials, Splitting splitting) =>
        QuadMatrix.Of(partials.End, QuadMatrix.QuadsFor(splitting.Rows), splitting.Columns + 1);

    private static void TakePivot(
        Slab heap,
        Slab work,
        QuadMatrix matrix,
        Splitting splitting,
        int pivot,
        double inverse,
        long basisRow
    )
    {
        for (int row = Group.IdxX; row < 4 * matrix.Quads; row += Group.DimX)
        {
            long at = matrix.At(row, 0);
            double entry = work[at + (4 * pivot)];
            work[at + (4 * splitting.Columns)] = entry;
            if (row < splitting.Rows)
            {
                heap[basisRow + row] = entry * inverse;
            }
        }
    }

    /// <summary>Takes the pivot's direction out of every column, and so leaves the pivot itself at zero.</summary>
    private static void Project(
        Slab heap,
        Slab work,
        QuadMatrix matrix,
        Partials partials,
        Crew crew,
        int pivot,
        double inverse,
        long weightsRow
    )
    {
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int column = task % crew.Columns;
            int part = task / crew.Columns;
            Strand own = matrix.StrandOf(column, part, crew.Parts);
            double product = own.Dot(work, own with { Start = own.Start + (4 * (pivot - column)) });
            work[crew.PlaceOf(partials.Products, column, part)] = product;
        }

        Group.Barrier();
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int column = task % crew.Columns;
            int part = task / crew.Columns;
            double weight = crew.Sum(work, partials.Products, column) * inverse;
            Strand own = matrix.StrandOf(column, part, crew.Parts);
            Strand copy = own with { Start = own.Start + (4 * (crew.Columns - column)) };
            double factor = column == pivot ? 1.0 : weight * inverse;
            work[crew.PlaceOf(partials.Squares, column, part)] = own.Subtract(work, factor, copy);
            if (part == 0)
            {
                heap[weightsRow + column] = weight;
            }
        }
    }
}
