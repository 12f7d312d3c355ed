using Qtt.Operators;

namespace Qtt;

// What a Hermitian operator on a lattice gives through its polynomials.
internal abstract partial class AnyOperator
{
    /// <summary>f(A) on a train, or without one the entries of f(A) itself.</summary>
    public BuildResult ApplyFunction(
        EigenvalueFunction function,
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
