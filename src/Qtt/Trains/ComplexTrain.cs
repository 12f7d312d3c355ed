using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable tensor train with complex cores. A <see cref="TensorTrain"/> converts to one. Sums and products are
/// exact, so ranks add and multiply; Round brings them down to the least complex ranks.
/// </summary>
public sealed partial class ComplexTrain
{
    internal ComplexTrain(AnyTrain train) => Any = train.AsComplex;

    /// <inheritdoc cref="TensorTrain.Grid"/>
    public Grid? Grid => Any.Grid;

    /// <inheritdoc cref="TensorTrain.SiteCount"/>
    public int SiteCount => Any.SiteCount;

    /// <inheritdoc cref="TensorTrain.ModeSizes"/>
    public ImmutableArray<int> ModeSizes => Any.ModeSizes;

    /// <summary>The complex ranks of the bonds between cores.</summary>
    public ImmutableArray<int> Ranks => Any.Ranks;

    /// <inheritdoc cref="TensorTrain.MaxRank"/>
    public int MaxRank => Any.MaxRank;

    internal AnyTrain Any { get; }

    /// <summary>The same values.</summary>
    public static implicit operator ComplexTrain(TensorTrain train) => new(TensorTrain.Behind(train));

    /// <summary>Creates a train from copies of cores shaped (left rank, mode size, right rank).</summary>
    /// <exception cref="QttInputException">The ranks do not chain from 1 to 1, or an entry is not finite.</exception>
    public static ComplexTrain FromCores(IEnumerable<Complex[,,]> cores, Grid? grid = null)
    {
        ArgumentNullException.ThrowIfNull(cores);
        Complex[][,,] all = [.. cores];
        Core[] Plane(Func<Complex, double> part) =>
            Array.ConvertAll(all, core => new Core(
                core.GetLength(0),
                core.GetLength(1),
                core.GetLength(2),
                [.. core.Cast<Complex>().Select(part)]
            ));

        return new(AnyTrain.Validated(Plane(value => value.Real), Plane(value => value.Imaginary), grid));
    }

    /// <summary>A copy of one core, shaped (left rank, mode size, right rank).</summary>
    public Complex[,,] GetCore(int site)
    {
        (Core real, Core? imaginary) = Any.PlainCore(site);
        return Joined(real, imaginary!);
    }

    /// <inheritdoc cref="TensorTrain.WithGrid"/>
    public ComplexTrain WithGrid(Grid? grid) => new(Any.WithGrid(grid));

    /// <summary>The value at the grid point nearest to a point.</summary>
    public Complex Evaluate(params ReadOnlySpan<double> point) => Entries(Any.RequireGrid().DigitsOf(point))[0];

    /// <summary>Entries whose digits, one for each site, are given one entry after another.</summary>
    public Complex[] Entries(ReadOnlySpan<int> digits) => InPairs(Any.Entries(digits));

    /// <summary>Every entry, the first site's digit being the most significant. There may be at most 2^27.</summary>
    public Complex[] ToDense() => InPairs(Any.Dense());

    /// <inheritdoc/>
    public override string ToString() => Any.ToString();

    /// <summary>The train behind a caller's argument, which may be an unformed product.</summary>
    internal static AnyTrain Behind(ComplexTrain train, [CallerArgumentExpression(nameof(train))] string name = "") =>
        train?.Any ?? throw new ArgumentNullException(name);

    internal static Complex[,,] Joined(Core real, Core imaginary) =>
        real.Shaped(index => new Complex(real.Values[index], imaginary.Values[index]));

    private static Complex[] InPairs(double[] values) => MemoryMarshal.Cast<double, Complex>(values).ToArray();
}
