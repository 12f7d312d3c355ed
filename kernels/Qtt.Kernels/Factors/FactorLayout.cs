namespace Qtt.Kernels;

/// <summary>
/// The start of a factorization's working area, in shared memory if all of it fits there, and else in the heap.
/// </summary>
internal readonly struct Partials(long start, int columns, int threads)
{
    /// <summary>A place for each thread or each column, and for the pair that an odd column lacks.</summary>
    public int Length { get; } = Math.Max(threads, columns + 4);

    /// <summary>For a <see cref="GroupReduction"/>, which may also overwrite the two rows of partial sums.</summary>
    public long Area => start;

    public long Products => start + GroupReduction.Length;

    public long Squares => Products + Length;

    public long End => Squares + Length;
}

/// <summary>The working area of a QR or an SVD by one group.</summary>
internal readonly struct FactorLayout
{
    public FactorLayout(long start, Instruction step, int threads)
    {
        Partials = new Partials(start, step.Columns, threads);
        Most = Math.Min(step.Rows, step.Columns);
        Heads = Order + step.Columns;
        Matrix = QuadMatrix.Of(Scales + Most, QuadMatrix.QuadsFor(step.Rows), step.Columns);
        WeightQuads = QuadMatrix.QuadsFor(step.Columns);
        bool formsBasis = step.B.Exists & (step.Count != (int)FactorKind.Reflections);
        Joined = QuadMatrix.Of(Matrix.End, WeightQuads + (formsBasis ? Matrix.Quads : 0), Most);
    }

    public Partials Partials { get; }

    /// <summary>The most reflections there can be.</summary>
    public int Most { get; }

    /// <summary>The columns' numbers, the pivots first.</summary>
    public long Order => Partials.End;

    /// <summary>Reflection k is I − Scales[k]·v·vᵀ, where v is pivot column k with Heads[k] in row k.</summary>
    public long Heads { get; }

    public long Scales => Heads + Most;

    public QuadMatrix Matrix { get; }

    /// <summary>Column k is row k of R, and after those quads, column k of Q.</summary>
    public QuadMatrix Joined { get; }

    public int WeightQuads { get; }

    public QuadMatrix Basis => Joined.QuadRange(WeightQuads, Joined.Quads - WeightQuads);

    public long End => Joined.End;
}
