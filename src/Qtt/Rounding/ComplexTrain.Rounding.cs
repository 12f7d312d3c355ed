using System.Numerics;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// The members that factorize, or that may run on a device.
public sealed partial class ComplexTrain
{
    /// <summary>Compresses dense values, which are in the order of <see cref="ToDense"/>.</summary>
    public static ComplexResult FromDense(
        ReadOnlySpan<Complex> values,
        Grid grid,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (values.Length != grid.PointCount.ToDouble())
        {
            throw new QttInputException(
                $"the grid {grid} has {grid.PointCount} points, but there are {values.Length} values"
            );
        }

        ReadOnlySpan<double> parts = System.Runtime.InteropServices.MemoryMarshal.Cast<Complex, double>(values);
        return FromParts(
            TensorTrain.FromDense(parts, grid.WithPartAxis(), ForParts(options), cancellation),
            options,
            cancellation
        );
    }

    /// <summary>The values at the grid points nearest to a stream of points, read and answered in batches.</summary>
    public IEnumerable<Complex> Evaluate(
        IEnumerable<double[]> points,
        Device? device = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(points);
        return Parts
            .Evaluate(OnBothParts(points), device, cancellation)
            .Chunk(2)
            .Select(pair => new Complex(pair[0], pair[1]));
    }

    /// <inheritdoc cref="TensorTrain.Norm"/>
    public WideNumber Norm() => Parts.Norm();

    /// <inheritdoc cref="TensorTrain.Normalize"/>
    public ComplexTrain Normalize() =>
        Norm() is { Sign: not 0 } norm
            ? new ComplexTrain(Cores.Times(new WideNumber(1).Over(norm)), Grid)
            : throw new QttInputException($"the zero train cannot be normalized");

    /// <summary>Lowers the ranks as far as the options allow, and says what that discarded.</summary>
    public ComplexResult Round(RoundingOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new RoundingOptions();
        using ComplexEngine engine = ComplexEngine.For(options, cancellation);
        return engine.Round([new Term(1, engine.Upload(Cores))], options.Truncation, Grid);
    }

    /// <summary>The entrywise product, rounded without forming its cores.</summary>
    public ComplexResult Multiply(
        ComplexTrain factor,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        Grid? grid = TensorTrain.CommonGrid([shape, Given(factor).shape]);
        options ??= new RoundingOptions();
        using ComplexEngine engine = ComplexEngine.For(options, cancellation);
        return engine.RoundProduct(factor.Cores, Cores, Pairing.Hadamard, options.Truncation, grid);
    }

    /// <summary>The square of the modulus, rounded.</summary>
    public TensorTrain SquaredMagnitude(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        Multiply(Conjugate(), ForParts(options), cancellation).Train.Real.Round(options, cancellation).Train;

    /// <summary>The same function on another layout of its points, rounded.</summary>
    public ComplexResult Reorder(Grid grid, RoundingOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (!RequireGrid().Axes.SequenceEqual(grid.Axes))
        {
            throw new QttInputException($"the grids {Grid} and {grid} do not have the same points");
        }

        return FromParts(Parts.Reorder(grid.WithPartAxis(), ForParts(options), cancellation), options, cancellation);
    }

    /// <summary>For each point, the two of <see cref="Parts"/>.</summary>
    internal IEnumerable<double[]> OnBothParts(IEnumerable<double[]> points)
    {
        Grid grid = RequireGrid();
        double[][] Both(double[] point)
        {
            // The grid says what is wrong with a point of another length.
            if (point.Length != grid.Dimensions)
            {
                grid.DigitsOf(point);
            }

            return
            [
                [.. point, 0],
                [.. point, 1],
            ];
        }

        return points.SelectMany(Both);
    }

    /// <summary>In another layout of its points, with no loss but round-off.</summary>
    internal ComplexTrain InLayout(Grid grid, CancellationToken cancellation) =>
        grid.Equals(Grid) ? WithGrid(grid) : Reorder(grid, new RoundingOptions { Tolerance = 0 }, cancellation).Train;

    /// <summary>Real work on both parts takes twice the rank, and must leave room for the rounding after it.</summary>
    internal static RoundingOptions ForParts(RoundingOptions? options)
    {
        options ??= new RoundingOptions();
        options.Validate();
        return options with
        {
            Tolerance = options.Tolerance / 4,
            MaxRank = options.MaxRank is int rank ? (int)Math.Min(int.MaxValue, 2L * rank) : null,
        };
    }

    private static ComplexResult FromParts(
        RoundingResult parts,
        RoundingOptions? options,
        CancellationToken cancellation
    )
    {
        options ??= new RoundingOptions();
        ComplexResult rounded = OfParts(parts.Train)
            .Round(options with { Tolerance = 0.75 * options.Tolerance }, cancellation);
        return new ComplexResult(
            rounded.Train,
            parts.RelativeError + rounded.RelativeError,
            rounded.ReachedMaxRank || parts.RelativeError > Precision.Acceptable(options.Tolerance)
        );
    }
}
