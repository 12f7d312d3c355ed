using ILGPU;

namespace Qtt.Kernels;

/// <summary>One-sided Jacobi on the rows of [R | Qᵀ] by one group: round-robin pairs, a thread for each pair.</summary>
internal static class JacobiSvd
{
    // Convergence is quadratic and takes about ten sweeps at most; this only bounds the loop.
    public const int MaxSweeps = 100;

    private const double Epsilon = 1.1102230246251565e-16;

    // Rows this small against a matrix scaled to about 1 are left alone, since their products underflow.
    private const double Negligible = 1e-280;

    /// <summary>
    /// For a block sweep, the Count rows are StepC from row StepA and the rest from row StepB. The flags of its pairs
    /// start at Depth, and the number of rotations goes to the slot: on top of what is there if Beta is 1.
    /// </summary>
    public static void Rotate(ArrayView<double> heap, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        bool blocks = step.Count > 0;
        int count = blocks ? step.Count : (int)heap[scratch.Count];
        int tables = (count + 1) / 2;
        int seats = (2 * tables) - 1;
        long flags = scratch.PerColumn + (blocks ? step.Depth : 0);
        double rotations = count - 1;
        int sweeps = blocks ? 1 : MaxSweeps;
        for (int sweep = 0; (sweep < sweeps) & (rotations > 0); sweep++)
        {
            for (int round = 0; round < seats; round++)
            {
                for (int table = Group.IdxX; table < tables; table += Group.DimX)
                {
                    int p = (round + table) % seats;
                    int q = table == 0 ? seats : (round + seats - table) % seats;
                    double rotated = q < count ? RotatePair(heap, step, RowOf(step, p), RowOf(step, q)) : 0.0;
                    heap[flags + table] = round == 0 ? rotated : heap[flags + table] + rotated;
                }

                Group.Barrier();
            }

            rotations = 0;
            for (int table = 0; table < tables; table++)
            {
                rotations += heap[flags + table];
            }

            Group.Barrier();
        }

        if ((Group.IdxX == 0) & blocks)
        {
            heap[step.Slot] = step.Beta == 0 ? rotations : heap[step.Slot] + rotations;
        }
        else if ((Group.IdxX == 0) & (rotations > 0))
        {
            heap[scratch.Count] = 0;
        }
    }

    public static void Select(ArrayView<double> heap, Instruction step)
    {
        FactorScratch scratch = new(step.Scratch, step.Rows, step.Columns);
        int count = (int)heap[scratch.Count];
        for (int row = Group.IdxX; row < count; row += Group.DimX)
        {
            double squares = 0;
            for (int column = 0; column < step.Columns; column++)
            {
                squares += heap[step.A.At(row, column)] * heap[step.A.At(row, column)];
            }

            heap[scratch.PerColumn + row] = squares;
        }

        Group.Barrier();
        for (int row = Group.IdxX; row < count; row += Group.DimX)
        {
            heap[scratch.PerStep + Place(heap, scratch, count, row)] = heap[scratch.PerColumn + row];
        }

        Group.Barrier();
        double dropped = heap[scratch.Rest];
        double unit = heap[scratch.Unit];
        int rank = count;
        while (rank > 1 && CanDropLast(heap, step, scratch, rank, dropped))
        {
            rank--;
            dropped += heap[scratch.PerStep + rank];
        }

        for (int row = Group.IdxX; row < count; row += Group.DimX)
        {
            int place = Place(heap, scratch, count, row);
            int length = place < rank ? step.Columns + step.Rows : 0;
            double square = heap[scratch.PerColumn + row];
            double factor = step.Count == 0 ? unit : InverseFactor(square, unit);
            for (int column = 0; column < length; column++)
            {
                bool isWeight = column < step.Columns;
                long target = isWeight ? step.C.At(place, column) : step.B.At(place, column - step.Columns);
                heap[target] = heap[step.A.At(row, column)] * (isWeight ? factor : 1.0);
            }
        }

        if (Group.IdxX == 0)
        {
            heap[step.Slot + OutcomeSlot.Rank] = rank;
            heap[step.Slot + OutcomeSlot.Discarded] = Math.Sqrt(dropped) * unit;
        }
    }

    private static bool CanDropLast(
        ArrayView<double> heap,
        Instruction step,
        FactorScratch scratch,
        int rank,
        double dropped
    )
    {
        double error = Math.Sqrt(dropped + heap[scratch.PerStep + rank - 1]);
        return (rank > step.Depth) | (error <= heap[scratch.Threshold]);
    }

    /// <summary>What turns a scaled row of Σ·Vᵀ with this squared norm into a row of Σ⁻¹·Vᵀ.</summary>
    private static double InverseFactor(double square, double unit) => square > 0 ? 1 / square / unit : 0.0;

    private static int RowOf(Instruction step, int seat) =>
        seat < step.StepC ? step.StepA + seat : step.StepB + seat - step.StepC;

    /// <summary>Returns 1 if the rows were not yet orthogonal, else 0.</summary>
    private static double RotatePair(ArrayView<double> heap, Instruction step, int p, int q)
    {
        double first = 0;
        double second = 0;
        double product = 0;
        for (int column = 0; column < step.Columns; column++)
        {
            double x = heap[step.A.At(p, column)];
            double y = heap[step.A.At(q, column)];
            first += x * x;
            second += y * y;
            product += x * y;
        }

        double tolerance = Epsilon * (2 + Math.Sqrt(step.Columns));
        bool isSizeable = Math.Min(first, second) > Negligible;
        bool isOblique = Math.Abs(product) > tolerance * Math.Sqrt(first) * Math.Sqrt(second);
        bool rotate = isSizeable & isOblique;
        if (rotate)
        {
            double tangent = Tangent((second - first) / (2 * product));
            double secant = Math.Sqrt(1 + (tangent * tangent));
            double sine = tangent / secant;

            // cos − 1 is kept apart from the 1: rounded together, thousands of small rotations would stretch the rows.
            double shrink = -sine * tangent / (1 + secant);
            for (int column = 0; column < step.Columns + step.Rows; column++)
            {
                double x = heap[step.A.At(p, column)];
                double y = heap[step.A.At(q, column)];
                heap[step.A.At(p, column)] = x + ((shrink * x) - (sine * y));
                heap[step.A.At(q, column)] = y + ((shrink * y) + (sine * x));
            }
        }

        return rotate ? 1.0 : 0.0;
    }

    /// <summary>The smaller root of t² + 2·ratio·t = 1.</summary>
    private static double Tangent(double ratio)
    {
        double size = Math.Abs(ratio);
        if (size > 1e8)
        {
            return 0.5 / ratio;
        }

        double sign = ratio < 0 ? -1.0 : 1.0;
        return sign / (size + Math.Sqrt(1 + (size * size)));
    }

    /// <summary>A row's place in descending order of norm; ties keep their order.</summary>
    private static int Place(ArrayView<double> heap, FactorScratch scratch, int count, int row)
    {
        double own = heap[scratch.PerColumn + row];
        int place = 0;
        for (int other = 0; other < count; other++)
        {
            double square = heap[scratch.PerColumn + other];
            if ((square > own) | ((square == own) & (other < row)))
            {
                place++;
            }
        }

        return place;
    }
}
