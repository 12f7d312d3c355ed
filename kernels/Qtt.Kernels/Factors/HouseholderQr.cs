using ILGPU;

namespace Qtt.Kernels;

/// <summary>What a QR has done: its number of reflections, and the squared norms of its input and its rest.</summary>
internal readonly record struct Triangle(int Count, double Squares, double Rest);

/// <summary>
/// Householder QR with column pivoting by one group, whose threads share each column. A row that is next in turn moves
/// from the matrix to R, so every column is zero above the work, and a pivot column stays behind as its reflection.
/// </summary>
internal readonly struct HouseholderQr(Slab shared, Slab work, FactorLayout layout, int rows, int columns)
{
    // A column whose squared norm is below this is zero for every purpose: the matrix is scaled to about 1.
    public const double Negligible = 1e-280;

    /// <summary>Copies the matrix over the unit. R and Q must be zero by now.</summary>
    public void Load(Slab heap, HeapMatrix source, double unit)
    {
        Crew crew = Crew.For(columns, layout.Matrix.Quads);
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int column = task % columns;
            int part = task / columns;
            double squares = layout.Matrix.Load(
                heap,
                work,
                source,
                layout.Planes * rows,
                unit,
                column,
                part,
                crew.Parts
            );
            shared[crew.PlaceOf(layout.Partials.Squares, column, part)] = squares;
            if (part == 0)
            {
                work[layout.Order + column] = column;
                MoveToR(0, column);
            }
        }
    }

    /// <summary>Stops once the rest is within max(absolute, relative·‖A‖); never, if the first is negative.</summary>
    public Triangle Triangularize(int most, double absolute, double relative)
    {
        Crew crew = Crew.For(columns, layout.Matrix.Quads);
        double squares = 0;
        for (int k = 0; ; k++)
        {
            Group.Barrier();
            Reduced rest = crew.Survey(shared, layout.Partials);
            squares = k == 0 ? rest.Sum : squares;
            double threshold = Math.Max(absolute, relative * Math.Sqrt(squares));
            bool isEnough = (k > 0) & (absolute >= 0) & (Math.Sqrt(rest.Sum) <= threshold);
            if (!double.IsFinite(squares) | (k == most) | isEnough)
            {
                return new Triangle(k, squares, rest.Sum);
            }

            Pivot(k, k + rest.Index, crew.Sum(shared, layout.Partials.Squares, rest.Index));
            crew = Crew.For(columns - k - 1, layout.Matrix.Quads - layout.QuadOfRow(k + 1));
            Reflect(k, crew);
        }
    }

    /// <summary>Column j of Q is H₀·…·H_j applied to the j-th unit vector.</summary>
    public void FormBasis(int count)
    {
        QuadMatrix basis = layout.Basis;
        for (int k = count - 1; k >= 0; k--)
        {
            Crew crew = Crew.For(count - k, basis.Quads - layout.QuadOfRow(k));
            int pivot = (int)work[layout.Order + k];
            double head = work[layout.HeadAt(k)];
            double imaginaryHead = ImaginaryAt(layout.HeadAt(k));
            for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
            {
                int index = task % crew.Columns;
                int first = layout.QuadOfRow(k) + (task / crew.Columns);
                Strand v = layout.Matrix.StrandOf(pivot, first, crew.Parts);
                Strand own = basis.StrandOf(k + index, first, crew.Parts);
                double product = own.Dot(work, v);
                long place = crew.PlaceOf(0, index, task / crew.Columns);
                shared[Partials.Products + place] = task == 0 ? head : product;
                if (layout.IsComplex)
                {
                    double imaginary = own.ImaginaryDot(work, v);
                    shared[layout.Partials.Imaginary + place] = task == 0 ? -imaginaryHead : imaginary;
                }
            }

            Group.Barrier();
            for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
            {
                int index = task % crew.Columns;
                int first = layout.QuadOfRow(k) + (task / crew.Columns);
                double factor = work[layout.Scales + k] * crew.Sum(shared, Partials.Products, index);
                Strand v = layout.Matrix.StrandOf(pivot, first, crew.Parts);
                Strand own = basis.StrandOf(k + index, first, crew.Parts);
                double imaginaryFactor = ReflectImaginary(k, crew, index, own, v);
                own.Subtract(work, factor, v);
                if (task == index)
                {
                    long top = basis.At(layout.Planes * k, k + index);
                    work[top] = index == 0 ? 1.0 : 0.0;
                    SubtractHead(top, k, factor, imaginaryFactor);
                }
            }

            Group.Barrier();
        }
    }

    /// <summary>See <see cref="FactorKind.Reflections"/>. Those past the count are zero.</summary>
    public void WriteReflections(Slab heap, HeapMatrix target, int count)
    {
        for (long task = Group.IdxX; task < (long)rows * layout.Most; task += Group.DimX)
        {
            int k = (int)task % layout.Most;
            int row = (int)task / layout.Most;
            double entry = 0;
            if (k < count)
            {
                long at = row == k ? layout.Heads + k : layout.Matrix.At(row, (int)work[layout.Order + k]);
                entry = work[at] * Math.Sqrt(work[layout.Scales + k]);
            }

            heap[target.At(row, k)] = entry;
        }
    }

    /// <summary>Makes the column in a place of the order the k-th pivot.</summary>
    private void Pivot(int k, int place, double squares)
    {
        if (Group.IdxX == 0)
        {
            double pivot = work[layout.Order + place];
            work[layout.Order + place] = work[layout.Order + k];
            work[layout.Order + k] = pivot;

            // The diagonal gets the phase opposite to the top entry's, so that the head does not cancel.
            long inR = layout.InR(k, (int)pivot);
            Polar top = Polar.Of(work[inR], ImaginaryAt(inR));
            double length = Math.Sqrt(squares);
            work[inR] = -length * top.Cosine;
            work[layout.HeadAt(k)] = (top.Size + length) * top.Cosine;
            work[layout.Scales + k] = squares < Negligible ? 0.0 : 1 / (squares + (length * top.Size));
            if (layout.IsComplex)
            {
                work[inR + 1] = -length * top.Sine;
                work[layout.HeadAt(k) + 1] = (top.Size + length) * top.Sine;
            }
        }

        Group.Barrier();
    }

    /// <summary>Applies reflection k to the columns after the pivots, and measures what is left of them.</summary>
    private void Reflect(int k, Crew crew)
    {
        QuadMatrix matrix = layout.Matrix;
        int pivot = (int)work[layout.Order + k];
        double head = work[layout.HeadAt(k)];
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int index = task % crew.Columns;
            int part = task / crew.Columns;
            int column = (int)work[layout.Order + (k + 1 + index)];
            Strand own = matrix.StrandOf(column, layout.QuadOfRow(k + 1) + part, crew.Parts);
            double product = own.Dot(work, own.Moved(pivot - column));
            double top = part == 0 ? work[layout.InR(k, column)] : 0.0;
            if (layout.IsComplex)
            {
                double imaginaryHead = work[layout.HeadAt(k) + 1];
                double imaginaryTop = part == 0 ? work[layout.InR(k, column) + 1] : 0.0;
                double imaginary = own.ImaginaryDot(work, own.Moved(pivot - column));
                long place = crew.PlaceOf(layout.Partials.Imaginary, index, part);
                shared[place] = imaginary + (head * imaginaryTop) - (imaginaryHead * top);
                product += imaginaryHead * imaginaryTop;
            }

            shared[crew.PlaceOf(Partials.Products, index, part)] = product + (head * top);
        }

        Group.Barrier();
        for (int task = Group.IdxX; task < crew.Tasks; task += Group.DimX)
        {
            int index = task % crew.Columns;
            int part = task / crew.Columns;
            int column = (int)work[layout.Order + (k + 1 + index)];
            double factor = work[layout.Scales + k] * crew.Sum(shared, Partials.Products, index);
            Strand own = matrix.StrandOf(column, layout.QuadOfRow(k + 1) + part, crew.Parts);
            double imaginaryFactor = ReflectImaginary(k, crew, index, own, own.Moved(pivot - column));
            double squares = own.Subtract(work, factor, own.Moved(pivot - column));
            shared[crew.PlaceOf(layout.Partials.Squares, index, part)] = squares;
            if (part == 0)
            {
                SubtractHead(layout.InR(k, column), k, factor, imaginaryFactor);
                MoveToR(k + 1, column);
            }
        }
    }

    /// <summary>Takes a column's multiple of i·v off it, and returns that multiple.</summary>
    private double ReflectImaginary(int k, Crew crew, int index, Strand own, Strand v)
    {
        if (!layout.IsComplex)
        {
            return 0;
        }

        double factor = work[layout.Scales + k] * crew.Sum(shared, layout.Partials.Imaginary, index);
        own.SubtractImaginary(work, factor, v);
        return factor;
    }

    /// <summary>Takes a multiple of head k off an entry.</summary>
    private void SubtractHead(long entry, int k, double factor, double imaginaryFactor)
    {
        double head = work[layout.HeadAt(k)];
        work[entry] -= factor * head;
        if (layout.IsComplex)
        {
            double imaginaryHead = work[layout.HeadAt(k) + 1];
            work[entry] += imaginaryFactor * imaginaryHead;
            work[entry + 1] -= (factor * imaginaryHead) + (imaginaryFactor * head);
        }
    }

    private double ImaginaryAt(long entry) => layout.IsComplex ? work[entry + 1] : 0.0;

    private void MoveToR(int row, int column)
    {
        if (row < layout.Most)
        {
            long at = layout.Matrix.At(layout.Planes * row, column);
            long inR = layout.InR(row, column);
            work[inR] = work[at];
            work[at] = 0;
            if (layout.IsComplex)
            {
                work[inR + 1] = work[at + 1];
                work[at + 1] = 0;
            }
        }
    }
}
