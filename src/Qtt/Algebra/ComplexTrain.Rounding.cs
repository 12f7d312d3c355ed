using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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

        ReadOnlySpan<double> pairs = MemoryMarshal.Cast<Complex, double>(values);
        AnyTrain shape = AnyTrain.Ones(grid.ModeSizes, grid);
        return new(AnyTrain.FromDense(pairs, areComplex: true, shape, options, cancellation));
    }

    /// <summary>The values at the grid points nearest to a stream of points, read and answered in batches.</summary>
    public IEnumerable<Complex> Evaluate(
        IEnumerable<double[]> points,
        Device? device = null,
        CancellationToken cancellation = default
    ) =>
        Any.Evaluate(points, device, cancellation)
            .Chunk(2)
            .Select(pair => new Complex(pair[0].ToDouble(), pair[1].ToDouble()));

    /// <inheritdoc cref="TensorTrain.Norm"/>
    public WideNumber Norm() => Any.Norm();

    /// <inheritdoc cref="TensorTrain.Normalize"/>
    public ComplexTrain Normalize() => new(Any.Normalize());

    /// <summary>Lowers the ranks as far as the options allow, and says what that discarded.</summary>
    public ComplexResult Round(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        new(Any.Round(options, cancellation));

    /// <summary>The same function on another layout of its points, rounded.</summary>
    public ComplexResult Reorder(
        Grid grid,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(Any.Reorder(grid, options, cancellation));

    /// <summary>The train behind a caller's argument, for work on its cores.</summary>
    internal static AnyTrain WorkableOf(
        ComplexTrain train,
        CancellationToken cancellation = default,
        [CallerArgumentExpression(nameof(train))] string name = ""
    ) => Behind(train, name).Workable(cancellation);
}
