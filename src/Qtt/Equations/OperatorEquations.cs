namespace Qtt;

/// <summary>
/// Equations in an operator. The solver chooses its own cells, degrees, ranks and steps, and measures its error against
/// a finer solve. It ends as a build does, so read <see cref="BuildReport.Converged"/>.
/// </summary>
public static class OperatorEquations
{
    /// <summary>The u of A·u = right. If either known function is complex, convert A to a complex operator.</summary>
    /// <param name="matrix">It is A.</param>
    /// <param name="right">A formula or a train.</param>
    /// <param name="boundaryValues">What u is wherever its boundary is zero; by default, 0.</param>
    /// <param name="options">
    /// The tolerance, which is 1e-9 unless given, the caps, the device and any parameters.
    /// </param>
    /// <param name="progress">Hears of each solve.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="QttInputException">The operator is singular or resonant.</exception>
    public static OperatorResult<TensorTrain> Solve(
        this TrainOperator matrix,
        KnownFunction right,
        KnownFunction? boundaryValues = null,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Real(
            RequireReal(matrix, options, right, boundaryValues)
                .Solve(right, boundaryValues, options, progress, cancellation)
        );

    /// <summary>The u of A·u = right, in complex values.</summary>
    public static OperatorResult<ComplexTrain> Solve(
        this ComplexOperator matrix,
        KnownFunction right,
        KnownFunction? boundaryValues = null,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Complex(ComplexOperator.Behind(matrix).Solve(right, boundaryValues, options, progress, cancellation));

    /// <summary>The lowest levels of a symmetric operator in ascending order, with orthogonal states.</summary>
    /// <param name="matrix">The operator.</param>
    /// <param name="count">How many. Equal levels each count.</param>
    /// <param name="options">
    /// The tolerance, which is 1e-9 unless given, the caps, the device and any parameters.
    /// </param>
    /// <param name="progress">Hears of each solve.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static IReadOnlyList<Eigenstate<TensorTrain>> Eigenstates(
        this TrainOperator matrix,
        int count,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Array.ConvertAll(
            TrainOperator.Behind(matrix).Eigenstates(count, options, progress, cancellation),
            solved => new Eigenstate<TensorTrain>(solved, solved.Result.Train)
        );

    /// <summary>The lowest levels of a Hermitian operator in ascending order, with orthogonal states.</summary>
    public static IReadOnlyList<Eigenstate<ComplexTrain>> Eigenstates(
        this ComplexOperator matrix,
        int count,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Array.ConvertAll(
            ComplexOperator.Behind(matrix).Eigenstates(count, options, progress, cancellation),
            solved => new Eigenstate<ComplexTrain>(solved, Complex(solved.Result).Value)
        );

    /// <summary>The u of du/dt = A·u at each of some times, in their order.</summary>
    /// <param name="matrix">It is A.</param>
    /// <param name="start">The formula or the train that u is at time 0.</param>
    /// <param name="times">One or more, of either sign.</param>
    /// <param name="options">
    /// The tolerance, which is 1e-9 unless given, the caps, the device and any parameters.
    /// </param>
    /// <param name="progress">Hears of each solve.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="QttInputException">The problem is unstable.</exception>
    public static IReadOnlyList<OperatorResult<TensorTrain>> Evolve(
        this TrainOperator matrix,
        KnownFunction start,
        IReadOnlyList<double> times,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Array.ConvertAll(
            RequireReal(matrix, options, start).Evolve(start, times, options, progress, cancellation),
            Real
        );

    /// <summary>The u of du/dt = A·u at each of some times. For Schrödinger's equation, A is −i·H.</summary>
    public static IReadOnlyList<OperatorResult<ComplexTrain>> Evolve(
        this ComplexOperator matrix,
        KnownFunction start,
        IReadOnlyList<double> times,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) =>
        Array.ConvertAll(ComplexOperator.Behind(matrix).Evolve(start, times, options, progress, cancellation), Complex);

    private static OperatorResult<TensorTrain> Real(BuildResult result) => new(result.Train, result.Report);

    private static OperatorResult<ComplexTrain> Complex(BuildResult result) =>
        new(new ComplexTrain(result.Any), result.Report);

    private static AnyOperator RequireReal(TrainOperator matrix, BuildOptions? options, params KnownFunction?[] known)
    {
        AnyOperator behind = TrainOperator.Behind(matrix);
        return known.Any(function => function?.IsComplexOn(behind.Grid, (options ?? new()).Givens) ?? false)
            ? throw new QttInputException($"a known function is complex; convert the operator to a ComplexOperator")
            : behind;
    }
}
