using System.Collections.Immutable;
using System.Globalization;
using Qtt.Grids;

namespace Qtt;

/// <summary>A box of points, and the order in which the digits of their indices are laid along a train.</summary>
public sealed partial class Grid : IEquatable<Grid>
{
    internal const int MaxSites = 100_000;

    /// <summary>Creates a grid with one axis for each variable.</summary>
    public Grid(IEnumerable<Axis> axes, SiteOrder order = SiteOrder.Serial)
    {
        Axes = Counted(axes);
        Layout = [.. Layouts.Of(Axes, order)];
        ModeSizes = [.. Layout.Select(site => Layouts.ModeOf(Axes, site))];
        digitSites = DigitSites.Of(Axes, Layout);
        Order = order;
    }

    private Grid(ImmutableArray<Axis> axes, ImmutableArray<Site> layout)
    {
        Axes = axes;
        Layout = layout;
        Layouts.RequireComplete(Axes, Layout);
        ModeSizes = [.. Layout.Select(site => Layouts.ModeOf(Axes, site))];
        digitSites = DigitSites.Of(Axes, Layout);
        Order = Unfused.IsSerial ? SiteOrder.Serial : SiteOrder.Interleaved;
        IsCustom = !Layouts.AreEqual(Layouts.Of(Axes, Order), Layout);
    }

    /// <summary>The variables' axes.</summary>
    public ImmutableArray<Axis> Axes { get; }

    /// <summary>
    /// How the variables' digits are laid along a train. Any other <see cref="Layout"/> counts as serial if each
    /// variable's digits stand together, and else as interleaved.
    /// </summary>
    public SiteOrder Order { get; }

    /// <summary>The number of variables.</summary>
    public int Dimensions => Axes.Length;

    /// <summary>The number of cores of a train on this grid: one for each digit, unless some are fused.</summary>
    public int SiteCount => Layout.Length;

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

    /// <summary>Creates a grid whose digits stand anywhere, given as in <see cref="Layout"/>.</summary>
    /// <exception cref="QttInputException">The sites do not hold every digit once.</exception>
    public static Grid FromLayout(IEnumerable<Axis> axes, IEnumerable<IEnumerable<(int Axis, int Digit)>> sites)
    {
        ArgumentNullException.ThrowIfNull(sites);
        return new Grid(Counted(axes), [.. sites.Select(site => site.ToImmutableArray())]);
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
        || (other is not null && Axes.SequenceEqual(other.Axes) && Layouts.AreEqual(Layout, other.Layout));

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
            return IsCustom ? $"{Describe(Axes[0])}, order {OrderText}" : Describe(Axes[0]);
        }

        bool uniform = Axes.All(Axes[0].Equals);
        string axes = uniform ? $"{Dimensions} x {Describe(Axes[0])}" : string.Join(" x ", Axes.Select(Describe));
        return IsCustom ? $"{axes}, order {OrderText}" : $"{axes}, {OrderText}";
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

    /// <summary>The plain grid of one variable, whose number a caller gave.</summary>
    internal Grid Line(int axis)
    {
        if (axis < 0 || axis >= Dimensions)
        {
            throw new QttInputException($"there is no axis {axis}: the grid's axes are 0 to {Dimensions - 1}");
        }

        return new Grid([Axes[axis]]);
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

    /// <summary>Uniformly random points. No sites may be fused.</summary>
    internal PointBatch Draw(int count, FastRandom random)
    {
        PointBatch points = new(SiteCount, count);
        for (int axis = 0; axis < Dimensions; axis++)
        {
            Axes[axis].DrawDigits(random, points, SitesOf(axis));
        }

        return points;
    }

    /// <summary>Every point's first coordinate, then every point's second, and so on. No sites may be fused.</summary>
    internal Borrowed<double> CoordinatesOf(PointBatch points)
    {
        Borrowed<double> coordinates = new(Dimensions * points.Count);
        for (int axis = 0; axis < Dimensions; axis++)
        {
            Axes[axis].ReadDigits(points, SitesOf(axis), coordinates.Span.Slice(axis * points.Count, points.Count));
        }

        return coordinates;
    }

    internal void WriteDigits(ReadOnlySpan<double> point, Span<int> digits)
    {
        if (point.Length != Dimensions)
        {
            string noun = Dimensions == 1 ? "coordinate" : "coordinates";
            throw new QttInputException($"a point needs {Dimensions} {noun}, not {point.Length}");
        }

        if (IsFused)
        {
            Pack(Unfused.DigitsOf(point), digits);
            return;
        }

        for (int axis = 0; axis < Dimensions; axis++)
        {
            Axes[axis].WriteDigits(point[axis], digits, SitesOf(axis));
        }
    }

    internal void WritePoint(ReadOnlySpan<int> digits, Span<double> point)
    {
        if (IsFused)
        {
            Unfused.WritePoint(Unpacked(digits), point);
            return;
        }

        for (int axis = 0; axis < Dimensions; axis++)
        {
            point[axis] = Axes[axis].ReadDigits(digits, SitesOf(axis));
        }
    }

    /// <summary>A point as messages name it: <c>x = 0.5</c> or <c>x = (0.5, 1)</c>.</summary>
    internal static string Describe(IEnumerable<double> point)
    {
        const int MostShown = 40;
        string Shown(double value, int axis) =>
            axis < MostShown ? value.ToString("R", CultureInfo.InvariantCulture) : "...";

        string[] parts = [.. point.Take(MostShown + 1).Select(Shown)];
        return parts.Length == 1 ? $"x = {parts[0]}" : $"x = ({string.Join(", ", parts)})";
    }

    private static ImmutableArray<Axis> Counted(IEnumerable<Axis> axes)
    {
        ArgumentNullException.ThrowIfNull(axes);
        ImmutableArray<Axis> all = [.. axes];
        long digits = all.Sum(axis => (long)axis.Digits);
        if (digits is 0 or > MaxSites)
        {
            throw new QttInputException($"a grid needs 1 to {MaxSites} digits in all, not {digits}");
        }

        return all;
    }
}
