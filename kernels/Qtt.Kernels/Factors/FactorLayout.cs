namespace Qtt.Kernels;

/// <summary>
/// The working area of a QR or an SVD by one group: in shared memory if all of it fits there, and else in the heap.
/// </summary>
internal readonly struct FactorLayout
{
    public FactorLayout(long start, Instruction step, int threads)
    {
        Partials = new Partials(step.Columns, threads);
        Order = start;
        Most = Math.Min(step.Rows, step.Columns);
        Heads = Order + step.Columns;
        Matrix = QuadMatrix.Of((Scales + Most + 3) & ~3L, QuadMatrix.QuadsFor(step.Rows), step.Columns);
        WeightQuads = QuadMatrix.QuadsFor(step.Columns);
        bool formsBasis = step.B.Exists & (step.Count != (int)FactorKind.Reflections);
        Joined = QuadMatrix.Of(Matrix.End, WeightQuads + (formsBasis ? Matrix.Quads : 0), Most);
    }

    public Partials Partials { get; }

    /// <summary>The most reflections there can be.</summary>
    public int Most { get; }

    /// <summary>The columns' numbers, the pivots first.</summary>
    public long Order { get; }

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
