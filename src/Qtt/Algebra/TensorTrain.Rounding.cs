using System.Runtime.CompilerServices;
using Qtt.Algebra;

namespace Qtt;

// The members that contract or factorize, or that may run on a device.
public sealed partial class TensorTrain
{
    /// <summary>Compresses dense values by TT-SVD. They are in the order of <see cref="ToDense"/>.</summary>
    public static RoundingResult FromDense(
        ReadOnlySpan<double> values,
        Grid grid,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(AnyTrain.FromDense(values, areComplex: false, Constant(1, grid).Any, options, cancellation));

    /// <summary>
    /// Compresses dense values by TT-SVD, without a grid. They are in the order of <see cref="ToDense"/>.
    /// </summary>
    public static RoundingResult FromDense(
        ReadOnlySpan<double> values,
        IEnumerable<int> modeSizes,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(AnyTrain.FromDense(values, areComplex: false, Constant(1, modeSizes).Any, options, cancellation));

    /// <summary>
    /// The values at the grid points nearest to a stream of points, which is read and answered in batches of bounded
    /// memory.
    /// </summary>
    public IEnumerable<double> Evaluate(
        IEnumerable<double[]> points,
        Device? device = null,
        CancellationToken cancellation = default
    ) => Any.Evaluate(points, device, cancellation).Select(value => value.ToDouble());

    /// <summary>
    /// The sum over all entries of this × other. Of two products of high rank, one is first rounded to within its own
    /// error.
    /// </summary>
    public WideNumber Dot(TensorTrain other) => Any.Dot(Behind(other)).Real;

    /// <summary>The sum of all entries.</summary>
    public WideNumber Sum() => Any.Sum().Real;

    /// <summary>
    /// The Euclidean norm of the entries. It comes from an orthogonalization, so that of a difference keeps its digits.
    /// </summary>
    public WideNumber Norm() => Any.Norm();

    /// <summary>The root of the mean square of the entries.</summary>
    public double Rms() => WideRms().ToDouble();

    /// <summary>
    /// The Euclidean norm of this − other. It is exact to round-off in the operands, however small the distance.
    /// </summary>
    public WideNumber Distance(TensorTrain other)
    {
        Grid? grid = AnyTrain.CommonGrid(Any, Behind(other));
        LazySum difference = new([.. Any.Summands(1), .. other.Any.Summands(-1)], grid);
        return difference.Rms().Times(EntryCount.Sqrt());
    }

    /// <summary>The train scaled to a <see cref="Norm"/> of 1.</summary>
    /// <exception cref="QttInputException">The train is zero.</exception>
    public TensorTrain Normalize() => Any.Normalize().Parts;

    /// <summary>Lowers the ranks as far as a relative error allows, and says what that discarded.</summary>
    public RoundingResult Round(double tolerance) => Round(new RoundingOptions { Tolerance = tolerance });

    /// <summary>Lowers the ranks as far as the options allow, and says what that discarded.</summary>
    public RoundingResult Round(RoundingOptions? options = null, CancellationToken cancellation = default) =>
        new(Any.Round(options, cancellation));

    /// <summary>
    /// The same function on a grid of the same points in another layout, such as <c>Grid.Arranged("interleaved")</c>,
    /// rounded as the options say.
    /// </summary>
    /// <exception cref="QttInputException">The points differ, or the new layout needs ranks beyond reach.</exception>
    public RoundingResult Reorder(
        Grid grid,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(Any.Reorder(grid, options, cancellation));

    /// <summary>The cores of a rounding alone, for work that has no use for a history.</summary>
    internal TensorTrain Rounded(RoundingOptions options, CancellationToken cancellation) =>
        Any.Round(options, cancellation).Train.Parts;

    /// <summary>The same with no loss but round-off.</summary>
    internal TensorTrain RoundedLosslessly(CancellationToken cancellation) =>
        Rounded(new() { Tolerance = 0 }, cancellation);

    internal WideNumber WideRms() => Any.Rms();

    /// <summary>The train behind a caller's argument, for work on its cores.</summary>
    internal static AnyTrain WorkableOf(
        TensorTrain train,
        CancellationToken cancellation = default,
        [CallerArgumentExpression(nameof(train))] string name = ""
    ) => Behind(train, name).Workable(cancellation);
}
