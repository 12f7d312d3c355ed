using System.Collections.Immutable;
using System.Globalization;

namespace Qtt;

/// <summary>A box of points, and the order in which the digits of their indices are laid along a train.</summary>
public sealed class Grid : IEquatable<Grid>
{
    internal const int MaxSites = 100_000;

    private readonly int[][] sitesOfAxis;

    /// <summary>Creates a grid with one axis for each variable.</summary>
    public Grid(IEnumerable<Axis> axes, SiteOrder order = SiteOrder.Serial)
    {
        ArgumentNullException.ThrowIfNull(axes);
        Axes = [.. axes];
        long siteCount = Axes.Sum(axis => (long)axis.Digits);
        if (siteCount is 0 or > MaxSites)
        {
            throw new QttInputException($"a grid needs 1 to {MaxSites} digits in all, not {siteCount}");
        }

        if (!Enum.IsDefined(order))
        {
            throw new QttInputException($"{order} is not a site order");
        }

        Order = order;
        IEnumerable<(int Axis, int Digit)> serial = Axes.SelectMany(SerialSites);
        Sites = [.. order == SiteOrder.Serial ? serial : serial.OrderBy(site => site.Digit)];
        ModeSizes = [.. Sites.Select(site => Axes[site.Axis].Base)];
        sitesOfAxis = [.. Axes.Select(axis => new int[axis.Digits])];
        for (int site = 0; site < Sites.Length; site++)
        {
            sitesOfAxis[Sites[site].Axis][Sites[site].Digit] = site;
        }
    }

    /// <summary>The variables' axes.</summary>
    public ImmutableArray<Axis> Axes { get; }

    /// <summary>How the variables' digits are laid along a train.</summary>
    public SiteOrder Order { get; }

    /// <summary>The number of variables.</summary>
    public int Dimensions => Axes.Length;

    /// <summary>The number of digits in all, which is the number of cores of a train on this grid.</summary>
    public int SiteCount => Sites.Length;

    internal ImmutableArray<(int Axis, int Digit)> Sites { get; }

    internal ImmutableArray<int> ModeSizes { get; }

    internal WideNumber PointCount => WideNumber.Product(ModeSizes);

    /// <summary>Creates a grid whose variables all have the same axis.</summary>
    public static Grid Uniform(
        double lower,
        double upper,
        int digits,
        int dimensions = 1,
        SiteOrder order = SiteOrder.Serial,
        int @base = 2
    )
    {
        if (dimensions is < 1 or > MaxSites)
        {
            throw new QttInputException($"a grid needs 1 to {MaxSites} variables, not {dimensions}");
        }

        return new(Enumerable.Repeat(new Axis(lower, upper, digits, @base), dimensions), order);
    }

    /// <summary>The digits, one for each site, of the grid point nearest to a point of the box.</summary>
    public int[] DigitsOf(params ReadOnlySpan<double> point)
    {
        int[] digits = new int[SiteCount];
        WriteDigits(point, digits);
        return digits;
    }

    /// <summary>The coordinates of the grid point with these digits, one for each site.</summary>
    public double[] PointOf(params ReadOnlySpan<int> digits)
    {
        RequireDigits(digits, ModeSizes);
        double[] point = new double[Dimensions];
        WritePoint(digits, point);
        return point;
    }

    /// <summary>Whether both have the same points at the same sites.</summary>
    public bool Equals(Grid? other) =>
        ReferenceEquals(this, other)
        || (other is not null && Axes.SequenceEqual(other.Axes) && Sites.SequenceEqual(other.Sites));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Grid);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Axes[0], SiteCount);

    /// <summary>A short description, such as <c>3 x [-1, 1) 2^20, serial</c>.</summary>
    public override string ToString()
    {
        static string Describe(Axis axis) =>
            string.Create(CultureInfo.InvariantCulture, $"[{axis.Lower}, {axis.Upper}) {axis.Base}^{axis.Digits}");

        if (Dimensions == 1)
        {
            return Describe(Axes[0]);
        }

        bool uniform = Axes.All(Axes[0].Equals);
        string axes = uniform ? $"{Dimensions} x {Describe(Axes[0])}" : string.Join(" x ", Axes.Select(Describe));
        string order = Order == SiteOrder.Serial ? "serial" : "interleaved";
        return $"{axes}, {order}";
    }

    internal static void RequireDigits(ReadOnlySpan<int> digits, ImmutableArray<int> modeSizes)
    {
        if (digits.Length != modeSizes.Length)
        {
            throw new QttInputException($"a point needs {modeSizes.Length} digits, not {digits.Length}");
        }

        for (int site = 0; site < digits.Length; site++)
        {
            if ((uint)digits[site] >= (uint)modeSizes[site])
            {
                throw new QttInputException(
                    $"the digit at site {site} must be 0 to {modeSizes[site] - 1}, not {digits[site]}"
                );
            }
        }
    }

    internal ReadOnlySpan<int> SitesOf(int axis) => sitesOfAxis[axis];

    /// <summary>The grid of some of the variables, given in ascending order.</summary>
    internal Grid Restrict(ImmutableArray<int> axes) =>
        axes.Length == Dimensions ? this : new(axes.Select(axis => Axes[axis]), Order);

    /// <summary>The grid of one variable, whose number a caller gave.</summary>
    internal Grid Line(int axis)
    {
        if (axis < 0 || axis >= Dimensions)
        {
            throw new QttInputException($"there is no axis {axis}: the grid's axes are 0 to {Dimensions - 1}");
        }

        return Restrict([axis]);
    }

    /// <summary>Fills whole points with uniformly random digits.</summary>
    internal void DrawDigits(Random random, Span<int> digits)
    {
        // Binary digits come many to a draw.
        const int BitsInDraw = 28;
        ReadOnlySpan<int> modes = ModeSizes.AsSpan();
        for (int start = 0; start < digits.Length; start += modes.Length)
        {
            Span<int> point = digits.Slice(start, modes.Length);
            int bits = 0;
            for (int site = 0; site < point.Length; site++)
            {
                bits = site % BitsInDraw == 0 ? random.Next() : bits >> 1;
                point[site] = modes[site] == 2 ? bits & 1 : random.Next(modes[site]);
            }
        }
    }

    internal void WriteDigits(ReadOnlySpan<double> point, Span<int> digits)
    {
        if (point.Length != Dimensions)
        {
            string noun = Dimensions == 1 ? "coordinate" : "coordinates";
            throw new QttInputException($"a point needs {Dimensions} {noun}, not {point.Length}");
        }

        for (int axis = 0; axis < Dimensions; axis++)
        {
            Axes[axis].WriteDigits(point[axis], digits, sitesOfAxis[axis]);
        }
    }

    internal void WritePoint(ReadOnlySpan<int> digits, Span<double> point)
    {
        for (int axis = 0; axis < Dimensions; axis++)
        {
            point[axis] = Axes[axis].ReadDigits(digits, sitesOfAxis[axis]);
        }
    }

    /// <summary>A point as messages name it: <c>x = 0.5</c> or <c>x = (0.5, 1)</c>.</summary>
    internal static string Describe(IEnumerable<double> point)
    {
        string[] parts = [.. point.Select(value => value.ToString("R", CultureInfo.InvariantCulture))];
        return parts.Length == 1 ? $"x = {parts[0]}" : $"x = ({string.Join(", ", parts)})";
    }

    private static IEnumerable<(int Axis, int Digit)> SerialSites(Axis axis, int index) =>
        Enumerable.Range(0, axis.Digits).Select(digit => (index, digit));
}
