using System.Collections.Immutable;

namespace Qtt;

/// <summary>What an operator's formula takes to lie at the ends of a variable.</summary>
public enum BoundaryCondition
{
    /// <summary>A shift finds zeros beyond the grid. With derivatives, u vanishes at both ends.</summary>
    Zero,

    /// <summary>The two ends meet.</summary>
    Periodic,

    /// <summary>The derivative of u vanishes at both ends. It does not apply to shifts.</summary>
    Neumann,
}

/// <summary>What an operator's formula needs beside its grid.</summary>
public sealed record OperatorOptions
{
    /// <summary>One for all variables, or one for each.</summary>
    public IReadOnlyList<BoundaryCondition> Boundaries { get; init; } = [BoundaryCondition.Zero];

    /// <summary>
    /// The real trains that the formula names. Join a complex one by <c>ComplexOperator.Diagonal</c>.
    /// </summary>
    public IReadOnlyDictionary<string, TensorTrain> Inputs { get; init; } =
        ImmutableDictionary<string, TensorTrain>.Empty;

    /// <summary>The formula's parameters, and how to build its coefficients.</summary>
    public BuildOptions Coefficients { get; init; } = new();
}
