using Qtt.Equations;

namespace Qtt;

// The three kinds of equation in an operator.
internal abstract partial class AnyOperator
{
    private const int MostLevels = 1000;

    /// <summary>The u of A·u = right.</summary>
    public BuildResult Solve(
        KnownFunction right,
        KnownFunction? boundaryValues,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(right);
        options = EquationRunner.Checked(options);
        return new EquationRunner(new LinearSystem(this, right, boundaryValues, options), options)
            .Solve(progress, cancellation)[0]
            .Result;
    }

    /// <summary>The lowest levels in ascending order, with their states.</summary>
    public Solved[] Eigenstates(
        int count,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    ) =>
        count is < 1 or > MostLevels
            ? throw new QttInputException($"the number of levels must be 1 to {MostLevels}, not {count}")
            : new EquationRunner(new Levels(this, count), EquationRunner.Checked(options)).Solve(
                progress,
                cancellation
            );

    /// <summary>The u of du/dt = A·u at each time, in their order.</summary>
    public BuildResult[] Evolve(
        KnownFunction start,
        IReadOnlyList<double> times,
        BuildOptions? options,
        IProgress<BuildProgress>? progress,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(times);
        options = EquationRunner.Checked(options);
        if (times.Count == 0 || !times.All(double.IsFinite))
        {
            throw new QttInputException($"{Setting.Time} needs one or more finite numbers");
        }

        double[] later = [.. times.Where(time => time != 0).Distinct()];
        Motion motion = new(this, start, later, options);
        BuildResult? atZero = times.Contains(0) ? start.AsResult(Grid, motion.IsComplex, options, cancellation) : null;
        Solved[] moved = later.Length == 0 ? [] : new EquationRunner(motion, options).Solve(progress, cancellation);
        return [.. times.Select(time => time == 0 ? atZero! : moved[Array.IndexOf(later, time)].Result)];
    }
}
