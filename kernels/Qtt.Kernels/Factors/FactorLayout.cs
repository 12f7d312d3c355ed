namespace Qtt.Kernels;

/// <summary>
/// The working area of a QR or an SVD by one group: in shared memory if all of it fits there, and else in the heap.
/// A complex matrix has two planes, and in each of its columns every real part is followed by its imaginary one.
/// </summary>
internal readonly struct FactorLayout
{
    public FactorLayout(long start, Instruction step, int planes, int threads)
    {
        Planes = planes;
        Partials = new Partials(step.Columns, threads, planes);
        Order = start;
        Most = Math.Min(step.Rows, step.Columns);
        Heads = Order + step.Columns;
        Matrix = QuadMatrix.Of((Scales + Most + 3) & ~3L, QuadMatrix.QuadsFor(planes * step.Rows), step.Columns);
        WeightQuads = QuadMatrix.QuadsFor(planes * step.Columns);
        bool formsBasis = step.B.Exists & (step.Count != (int)FactorKind.Reflections);
        Joined = QuadMatrix.Of(Matrix.End, WeightQuads + (formsBasis ? Matrix.Quads : 0), Most);
    }

    public int Planes { get; }

    public bool IsComplex => Planes > 1;

    public Partials Partials { get; }

    /// <summary>The most reflections there can be.</summary>
    public int Most { get; }

    /// <summary>The columns' numbers, the pivots first.</summary>
    public long Order { get; }

    /// <summary>Reflection k is I − Scales[k]·v·vᴴ, where v is pivot column k with head k in row k.</summary>
    public long Heads { get; }

    public long Scales => Heads + (Planes * Most);

    public QuadMatrix Matrix { get; }

    /// <summary>Column k is row k of R, and after those quads, column k of Q.</summary>
    public QuadMatrix Joined { get; }

    public int WeightQuads { get; }

    public QuadMatrix Basis => Joined.QuadRange(WeightQuads, Joined.Quads - WeightQuads);

    public long End => Joined.End;

    /// <summary>The real part of a head. Here and below, an imaginary part comes next.</summary>
    public long HeadAt(int k) => Heads + (Planes * k);

    public long InR(int row, int column) => Joined.At(Planes * column, row);

    public int QuadOfRow(int row) => (Planes * row) >> 2;
}
