using System.Collections.Immutable;
using System.Numerics;
using Qtt.Trains;

namespace Qtt;

/// <summary>
/// An immutable tensor train with complex cores. A <see cref="TensorTrain"/> converts to one. Sums and products are
/// exact, so ranks add and multiply; Round brings them down to the least complex ranks.
/// </summary>
public sealed partial class ComplexTrain
{
    private readonly TensorTrain shape;
    private TensorTrain? parts;

    /// <summary>The cores must be balanced, or orthogonal.</summary>
    internal ComplexTrain(ComplexCores cores, Grid? grid)
    {
        Cores = cores;
        shape = new TensorTrain(cores.Real, grid);
    }

    /// <inheritdoc cref="TensorTrain.Grid"/>
    public Grid? Grid => shape.Grid;

    /// <inheritdoc cref="TensorTrain.SiteCount"/>
    public int SiteCount => shape.SiteCount;

    /// <inheritdoc cref="TensorTrain.ModeSizes"/>
    public ImmutableArray<int> ModeSizes => shape.ModeSizes;

    /// <summary>The complex ranks of the bonds between cores.</summary>
    public ImmutableArray<int> Ranks => shape.Ranks;

    /// <inheritdoc cref="TensorTrain.MaxRank"/>
    public int MaxRank => shape.MaxRank;

    /// <summary>The real part, exactly, at twice the ranks.</summary>
    public TensorTrain Real => Part(imaginary: false);

    /// <summary>The imaginary part, exactly, at twice the ranks.</summary>
    public TensorTrain Imaginary => Part(imaginary: true);

    internal ComplexCores Cores { get; }

    /// <summary>A real train with the same grid and ranks, whose values mean nothing.</summary>
    internal TensorTrain Shape => shape;

    /// <summary>Both parts as one real train, whose last variable picks the part.</summary>
    internal TensorTrain Parts => parts ??= new TensorTrain(Cores.Paired(), Grid?.WithPartAxis());

    /// <summary>The same values.</summary>
    public static implicit operator ComplexTrain(TensorTrain train)
    {
        ArgumentNullException.ThrowIfNull(train);
        return new ComplexTrain(ComplexCores.Of(train.Balanced), train.Grid);
    }

    /// <summary>The exact sum.</summary>
    public static ComplexTrain operator +(ComplexTrain a, ComplexTrain b) => Joined(a, b, ComplexCores.Sum);

    /// <summary>The exact difference.</summary>
    public static ComplexTrain operator -(ComplexTrain a, ComplexTrain b) => a + -b;

    /// <summary>Adds a number to every entry.</summary>
    public static ComplexTrain operator +(ComplexTrain a, Complex b) =>
        a + (b * (ComplexTrain)TensorTrain.Constant(1, Given(a).ModeSizes));

    /// <summary>Negates every entry.</summary>
    public static ComplexTrain operator -(ComplexTrain a) => -Complex.One * a;

    /// <summary>The exact entrywise product.</summary>
    public static ComplexTrain operator *(ComplexTrain a, ComplexTrain b) =>
        Joined(a, b, (first, second) => ComplexCores.Product(first, second, Pairing.Hadamard));

    /// <summary>Scales every entry.</summary>
    public static ComplexTrain operator *(Complex a, ComplexTrain b)
    {
        if (!Complex.IsFinite(a))
        {
            throw new QttInputException($"a train cannot be combined with the number {a}");
        }

        return new ComplexTrain(Given(b).Cores.Times(a), b.Grid);
    }

    /// <summary>Scales every entry.</summary>
    public static ComplexTrain operator *(ComplexTrain a, Complex b) => b * a;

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

        return Validated(Plane(value => value.Real), Plane(value => value.Imaginary), grid);
    }

    /// <summary>A copy of one core, shaped (left rank, mode size, right rank).</summary>
    public Complex[,,] GetCore(int site)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)site, (uint)SiteCount, nameof(site));
        (Core real, Core imaginary) = SpreadCore(site);
        Complex[,,] copy = new Complex[real.LeftRank, real.Mode, real.RightRank];
        for (int index = 0; index < copy.Length; index++)
        {
            (int row, int right) = Math.DivRem(index, real.RightRank);
            copy[row / real.Mode, row % real.Mode, right] = new Complex(real.Values[index], imaginary.Values[index]);
        }

        return copy;
    }

    /// <inheritdoc cref="TensorTrain.WithGrid"/>
    public ComplexTrain WithGrid(Grid? grid) => new(Cores, grid);

    /// <summary>The complex conjugate.</summary>
    public ComplexTrain Conjugate() => new(Cores.Conjugate(), Grid);

    /// <summary>The value at the grid point nearest to a point.</summary>
    public Complex Evaluate(params ReadOnlySpan<double> point) => Entries(RequireGrid().DigitsOf(point))[0];

    /// <summary>Entries whose digits, one for each site, are given one entry after another.</summary>
    public Complex[] Entries(ReadOnlySpan<int> digits)
    {
        if (digits.Length % SiteCount != 0)
        {
            throw new QttInputException($"each point needs {SiteCount} digits, but {digits.Length} were given in all");
        }

        int[] both = new int[digits.Length / SiteCount * 2 * (SiteCount + 1)];
        for (int entry = 0; entry < both.Length / (SiteCount + 1); entry++)
        {
            digits.Slice(entry / 2 * SiteCount, SiteCount).CopyTo(both.AsSpan(entry * (SiteCount + 1)));
            both[(entry * (SiteCount + 1)) + SiteCount] = entry % 2;
        }

        return InPairs(Parts.Entries(both));
    }

    /// <summary>Every entry, the first site's digit being the most significant. There may be at most 2^27.</summary>
    public Complex[] ToDense() => InPairs(Parts.ToDense());

    /// <summary>The sum over all entries of conj(this) × other.</summary>
    public Complex Dot(ComplexTrain other)
    {
        TensorTrain.CommonGrid([shape, Given(other).shape]);
        BalancedTrain own = Parts.Balanced;
        WideNumber imaginary = ExactAlgebra.Dot(own, other.Cores.Times(-Complex.ImaginaryOne).Paired());
        return Narrowed(ExactAlgebra.Dot(own, other.Parts.Balanced), imaginary);
    }

    /// <summary>The sum of all entries.</summary>
    public Complex Sum() => Narrowed(Real.Sum(), Imaginary.Sum());

    /// <inheritdoc/>
    public override string ToString() => $"complex {shape}";

    /// <summary>From cores of unknown origin.</summary>
    internal static ComplexTrain Validated(Core[] real, Core[] imaginary, Grid? grid)
    {
        TensorTrain.Validated(real, grid);
        TensorTrain.Validated(imaginary, grid);
        return new ComplexTrain(new ComplexCores(real, imaginary, 0).Balanced(), grid);
    }

    /// <summary>The reverse of <see cref="Parts"/>. The ranks need not be the least.</summary>
    internal static ComplexTrain OfParts(TensorTrain parts) =>
        new(ComplexCores.OfParts(parts.Balanced), parts.Grid?.WithoutPartAxis());

    internal static Complex Narrowed(WideNumber real, WideNumber imaginary)
    {
        Complex value = new(real.ToDouble(), imaginary.ToDouble());
        return Complex.IsFinite(value)
            ? value
            : throw new QttInputException(
                $"the result, {real} + {imaginary}i, is beyond the range of a double; take the real and imaginary parts apart"
            );
    }

    internal Grid RequireGrid() => shape.RequireGrid();

    /// <summary>A core of those whose plain product is the value.</summary>
    internal (Core Real, Core Imaginary) SpreadCore(int site) =>
        (
            new BalancedTrain(Cores.Real, Cores.Exponent).Spread(site),
            new BalancedTrain(Cores.Imaginary, Cores.Exponent).Spread(site)
        );

    private static ComplexTrain Given(ComplexTrain train) => train ?? throw new ArgumentNullException(nameof(train));

    private static Complex[] InPairs(double[] values) =>
        System.Runtime.InteropServices.MemoryMarshal.Cast<double, Complex>(values).ToArray();

    private static ComplexTrain Joined(
        ComplexTrain a,
        ComplexTrain b,
        Func<ComplexCores, ComplexCores, ComplexCores> join
    )
    {
        Grid? grid = TensorTrain.CommonGrid([Given(a).shape, Given(b).shape]);
        return new ComplexTrain(join(a.Cores, b.Cores), grid);
    }

    private TensorTrain Part(bool imaginary)
    {
        BalancedTrain part = ComplexCores.Part(Parts.Balanced, imaginary);
        return new TensorTrain(BalancedTrain.Of(part.Cores, part.Exponent), Grid);
    }
}
