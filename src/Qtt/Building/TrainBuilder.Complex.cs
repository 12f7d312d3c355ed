using System.Numerics;
using Qtt.Problems;

namespace Qtt;

/// <summary>A built complex train and its report.</summary>
public sealed class ComplexBuildResult
{
    internal ComplexBuildResult(BuildResult result)
    {
        Train = new ComplexTrain(result.Any);
        Report = result.Report;
    }

    /// <summary>The train.</summary>
    public ComplexTrain Train { get; }

    /// <summary>How it was built, and its measured error. The largest error is that of the worse part.</summary>
    public BuildReport Report { get; }
}

// The builds whose values are complex.
public static partial class TrainBuilder
{
    /// <summary>Builds a formula that may hold <c>i</c>, such as <c>exp(i*5*x-x^2)</c>, on a grid.</summary>
    public static ComplexBuildResult BuildComplex(
        string formula,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => new(Run(Target.OfFormula(formula, grid) with { MayBeComplex = true }, options, progress, cancellation));

    /// <summary>Builds a complex function of one variable.</summary>
    public static ComplexBuildResult BuildComplex(
        Func<double, Complex> function,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(function);
        RequireOneVariable(grid);
        return BuildComplex((ReadOnlySpan<double> point) => function(point[0]), grid, options, progress, cancellation);
    }

    /// <summary>Builds a complex function of a point.</summary>
    public static ComplexBuildResult BuildComplex(
        ComplexPointFunction function,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(function);
        ArgumentNullException.ThrowIfNull(grid);
        void OnEach(ReadOnlySpan<double> points, Span<Complex> values)
        {
            for (int point = 0; point < values.Length; point++)
            {
                values[point] = function(points.Slice(point * grid.Dimensions, grid.Dimensions));
            }
        }

        return BuildComplex(OnEach, grid, options, progress, cancellation);
    }

    /// <summary>Builds a complex function that evaluates many points in one call.</summary>
    public static ComplexBuildResult BuildComplex(
        ComplexBatchFunction function,
        Grid grid,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    ) => new(Run(Target.OfDelegate(function, [], grid), options, progress, cancellation));

    /// <summary>
    /// Builds a formula that names stored complex trains, such as <c>conj(g)*exp(i*x)</c>, on their grid.
    /// </summary>
    public static ComplexBuildResult ComposeComplex(
        string formula,
        IReadOnlyDictionary<string, ComplexTrain> inputs,
        BuildOptions? options = null,
        IProgress<BuildProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        Dictionary<string, AnyTrain> trains = inputs.ToDictionary(
            input => input.Key,
            input => ComplexTrain.WorkableOf(input.Value, cancellation)
        );
        Target target = Target.OfFormula(formula, trains, null) with { MayBeComplex = true };
        return new(Run(target, options, progress, cancellation));
    }
}
