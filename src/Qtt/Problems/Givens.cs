using System.Collections.Immutable;
using System.Numerics;
using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>What a caller says about a function, beside the function itself.</summary>
internal sealed record Givens
{
    /// <summary>A formula's named constants.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>Those that are complex.</summary>
    public IReadOnlyDictionary<string, Complex> ComplexParameters { get; init; } =
        ImmutableDictionary<string, Complex>.Empty;

    /// <summary>Points known to matter.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Pivots { get; init; } = [];

    /// <summary>An interval that holds every value of the only input.</summary>
    public Interval? Range { get; init; }

    /// <summary>The relative error below which nothing about it matters.</summary>
    public double Tolerance { get; init; }

    /// <summary>Seeds the points at which the function is sampled.</summary>
    public int Seed { get; init; }

    /// <summary>Makes the calls of a delegate, however many times its problem is posed.</summary>
    public Evaluator Evaluator { get; init; } = new();
}
