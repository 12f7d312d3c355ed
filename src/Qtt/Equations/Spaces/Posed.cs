namespace Qtt.Equations;

/// <summary>An equation with derivatives and all that is known in it, before it has a mesh.</summary>
/// <param name="Statement">The operator.</param>
/// <param name="Load">The right side, or the start.</param>
/// <param name="BoundaryValues">Empty where they are zero.</param>
/// <param name="IsSteady">Whether the load is a right side.</param>
internal sealed record Posed(Statement Statement, Addend[] Load, Face[] BoundaryValues, bool IsSteady)
{
    /// <summary>A cap on a variable's nodes, in place of the usual one.</summary>
    public int? MostNodes { get; init; }

    public Frame Frame => Statement.Frame;

    public IEnumerable<Factor> Factors => FactorsBeside(BoundaryValues);

    /// <summary>Those that a variable's mesh must resolve.</summary>
    public IEnumerable<Factor> FactorsAlong(int axis) =>
        FactorsBeside(BoundaryValues.Where(face => face.Wall.Axis != axis)).Where(factor => factor.Involves(axis));

    /// <summary>Given each factor's relative error.</summary>
    public Uncertainty UncertaintyBy(Func<Factor, double> noiseOf)
    {
        double NoiseOf(Addend addend) => addend.Factors.Sum(noiseOf);
        double SizeOf(Addend addend) =>
            addend.Factors.Aggregate(addend.Weight.Magnitude, (size, factor) => size * factor.Size);
        double Absolute(IEnumerable<Addend> addends) =>
            addends.Where(addend => NoiseOf(addend) > 0).Sum(addend => NoiseOf(addend) * SizeOf(addend));
        double Relative(IEnumerable<Addend> addends) =>
            Absolute(addends) is > 0 and var error ? error / addends.Max(SizeOf) : 0;

        ILookup<bool, Addend> hasSlopes = Statement.Addends.ToLookup(addend => addend.HasSlopes);
        Uncertainty known = new()
        {
            OfLoad = Relative(Load),
            OfBoundary = Relative(BoundaryValues.SelectMany(face => face.Addends).Distinct()),
            OfSlopes = Relative(hasSlopes[true]),
            OfPotential = Absolute(hasSlopes[false]),
            History = History.Inherited([.. Factors.Select(factor => factor.History)]),
        };
        return known with { Noise = Math.Max(known.OfLoad, Math.Max(known.OfBoundary, known.OfSlopes)) };
    }

    private IEnumerable<Factor> FactorsBeside(IEnumerable<Face> faces) =>
        Statement
            .Addends.Concat(Load)
            .Concat(faces.SelectMany(face => face.Addends))
            .SelectMany(addend => addend.Factors)
            .Distinct();
}
