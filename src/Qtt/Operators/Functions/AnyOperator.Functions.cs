using Qtt.Operators;
using Qtt.Problems;

namespace Qtt;

// What a Hermitian operator on a lattice gives through its polynomials.
internal abstract partial class AnyOperator
{
    /// <summary>For a <see cref="Target"/> that is a function of the eigenvalue.</summary>
    public static Grid Eigenvalues { get; } = Grid.Uniform(-1, 1, 1);

    /// <summary>f(A) on a train, or without one the entries of f(A) itself.</summary>
    public BuildResult ApplyFunction(
        Target function,
        AnyTrain? start,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        SpectralProblem problem = new(this, start, options);
        return problem.Solve(new FunctionRunner(problem, function), progress, cancellation);
    }

    /// <summary>−Im⟨v, (E + iη − A)⁻¹·v⟩/(π·⟨v, v⟩) as a train over E, or without v its mean over all sites.</summary>
    public BuildResult SpectralDensity(
        AnyTrain? start,
        EnergyWindow window,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        SpectralProblem problem = new(this, start, options);
        return problem.Solve(new DensityRunner(problem, window), progress, cancellation);
    }
}

/// <summary>How a spectral density is broadened, and where it is wanted. By default that is around the spectrum.</summary>
internal sealed record EnergyWindow(double Broadening, (double Lower, double Upper)? Ends, int? Digits)
{
    public static EnergyWindow Of(double broadening, Axis? energies) =>
        energies is { Base: not 2 }
            ? throw new QttInputException($"the energies need an axis of base 2, not {energies.Base}")
            : new(broadening, energies is null ? null : (energies.Lower, energies.Upper), energies?.Digits);
}
