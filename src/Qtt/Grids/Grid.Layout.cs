using System.Collections.Immutable;
using Qtt.Grids;

namespace Qtt;

// Where the digits stand, and the grids that differ from this one only in that.
public sealed partial class Grid
{
    // Null if a core holds several digits.
    private readonly DigitSites? digitSites;
    private Grid? unfused;

    /// <summary>
    /// For each core, the digits that it holds, the first varying slowest in its mode. Axes and digits count from 0,
    /// and digit 0 is the most significant.
    /// </summary>
    public ImmutableArray<ImmutableArray<(int Axis, int Digit)>> Layout { get; }

    /// <summary>The layout as <see cref="Arranged"/> takes it.</summary>
    public string OrderText =>
        (IsCustom, Order) switch
        {
            (false, SiteOrder.Serial) => "serial",
            (false, _) => "interleaved",
            _ when Layouts.AreEqual(Layouts.Fused(Layouts.Tracks(Axes)), Layout) => "fused",
            _ => LayoutText.Describe(Axes, Layout),
        };

    /// <summary>Whether <see cref="Order"/> alone does not place the digits.</summary>
    internal bool IsCustom { get; }

    internal bool IsFused => digitSites is null;

    /// <summary>The same digits in the same order, with a core for each. Algorithms work on such a grid.</summary>
    internal Grid Unfused => unfused ??= IsFused ? WithDigits(Layout.SelectMany(site => site)) : this;

    internal ImmutableArray<(int Axis, int Digit)> Sites => Plain.Places;

    /// <summary>The axes, in the order in which they begin.</summary>
    internal int[] AxisOrder => [.. Sites.Select(site => site.Axis).Distinct()];

    /// <summary>Whether each variable's digits stand together, in any order.</summary>
    internal bool IsSerial => Sites.Zip(Sites.Skip(1)).Count(pair => pair.First.Axis != pair.Second.Axis) < Dimensions;

    /// <summary>Whether no digit stands before a more significant one, even of another variable.</summary>
    internal bool IsInterleaved => Sites.Zip(Sites.Skip(1)).All(pair => pair.First.Digit <= pair.Second.Digit);

    internal bool Ascends => !IsCustom || Enumerable.Range(0, Dimensions).All(AscendsAlong);

    internal Grid Mirrored => WithDigits(Sites.Reverse());

    private DigitSites Plain => digitSites ?? throw new InvalidOperationException("The grid must be unfused first.");

    /// <summary>
    /// The same points in another order: <c>serial</c>, <c>interleaved</c>, <c>fused</c>, or a list of variables, which
    /// count from 1 as in formulas. In the list, <c>1+2</c> interleaves, <c>1:2</c> fuses, <c>2r</c> has the least
    /// significant digit first, and <c>2.5</c> is the fifth digit alone.
    /// </summary>
    /// <exception cref="QttInputException">The text does not place every digit once.</exception>
    public Grid Arranged(string order) =>
        order switch
        {
            null => throw new ArgumentNullException(nameof(order)),
            "serial" => new Grid(Axes),
            "interleaved" => new Grid(Axes, SiteOrder.Interleaved),
            "fused" => WithSites(Layouts.Fused(Layouts.Tracks(Axes))),
            _ => WithSites(LayoutText.Parse(Axes, order)),
        };

    /// <summary>The site of each of a variable's digits, the most significant first.</summary>
    internal ReadOnlySpan<int> SitesOf(int axis) => Plain.OfAxis[axis];

    /// <summary>Whether a variable's digits come most significant first.</summary>
    internal bool AscendsAlong(int axis) =>
        Plain.OfAxis[axis].Zip(Plain.OfAxis[axis].Skip(1), (a, b) => a < b).All(x => x);

    /// <summary>The grid on which some variables' digits ascend over the sites that they have here.</summary>
    internal Grid SortedAlong(IEnumerable<int> axes)
    {
        (int Axis, int Digit)[] places = [.. Sites];
        foreach (int axis in axes)
        {
            foreach ((int digit, int site) in Plain.OfAxis[axis].Order().Index())
            {
                places[site] = (axis, digit);
            }
        }

        return WithDigits(places);
    }

    /// <summary>The grid whose cores hold each variable's digits from the other end.</summary>
    internal Grid WithDigitsReversed()
    {
        (int, int) Opposite((int Axis, int Digit) place) => (place.Axis, Axes[place.Axis].Digits - 1 - place.Digit);

        return WithSites(Layout.Select(site => ImmutableArray.CreateRange(site, Opposite)));
    }

    /// <summary>
    /// The grid with one more variable, at the last site, that is 0 for a complex function's real part and 1 for its
    /// imaginary part.
    /// </summary>
    internal Grid WithPartAxis() => new([.. Axes, new Axis(0, 2, 1)], [.. Layout, [(Dimensions, 0)]]);

    internal Grid WithoutPartAxis() => Restrict([.. Enumerable.Range(0, Dimensions - 1)]);

    /// <summary>Groups of axes one after another, each interleaved within itself.</summary>
    internal Grid InGroups(IEnumerable<IEnumerable<int>> groups) =>
        WithSites(
            groups.SelectMany(group =>
                Layouts.Interleaved(group.Select(axis => Layouts.Track(axis, Axes[axis].Digits)))
            )
        );

    /// <summary>For each site, the site of its digit on another grid of the same points.</summary>
    internal int[] SitesOn(Grid other) => [.. Sites.Select(site => other.SitesOf(site.Axis)[site.Digit])];

    /// <summary>The grid of some of the variables, given in ascending order.</summary>
    internal Grid Restrict(ImmutableArray<int> axes)
    {
        if (axes.Length == Dimensions)
        {
            return this;
        }

        IEnumerable<Axis> kept = axes.Select(axis => Axes[axis]);
        (int Axis, int Digit)[] Renumbered(Site site) =>
            [.. site.Select(place => (Axis: axes.BinarySearch(place.Axis), place.Digit)).Where(at => at.Axis >= 0)];

        return IsCustom
            ? FromLayout(kept, Layout.Select(Renumbered).Where(site => site.Length > 0))
            : new Grid(kept, Order);
    }

    private Grid WithSites(IEnumerable<Site> sites) => new(Axes, [.. sites]);

    private Grid WithDigits(IEnumerable<(int Axis, int Digit)> places) =>
        WithSites(places.Select(place => ImmutableArray.Create(place)));

    /// <summary>From a digit for each site of <see cref="Unfused"/> to one for each core.</summary>
    private void Pack(ReadOnlySpan<int> single, Span<int> digits)
    {
        int next = 0;
        for (int site = 0; site < Layout.Length; site++)
        {
            digits[site] = 0;
            foreach ((int axis, _) in Layout[site])
            {
                digits[site] = (digits[site] * Axes[axis].Base) + single[next++];
            }
        }
    }

    private int[] Unpacked(ReadOnlySpan<int> digits)
    {
        int[] single = new int[Unfused.SiteCount];
        int next = single.Length - 1;
        for (int site = Layout.Length - 1; site >= 0; site--)
        {
            int rest = digits[site];
            for (int left = Layout[site].Length; left > 0; left--, next--)
            {
                (rest, single[next]) = Math.DivRem(rest, Unfused.ModeSizes[next]);
            }
        }

        return single;
    }

    private sealed record DigitSites(ImmutableArray<(int Axis, int Digit)> Places, int[][] OfAxis)
    {
        public static DigitSites? Of(ImmutableArray<Axis> axes, ImmutableArray<Site> layout)
        {
            int[][] ofAxis = [.. axes.Select(axis => new int[axis.Digits])];
            for (int site = 0; site < layout.Length; site++)
            {
                if (layout[site] is not [(int axis, int digit)])
                {
                    return null;
                }

                ofAxis[axis][digit] = site;
            }

            return new DigitSites(ImmutableArray.CreateRange(layout, site => site[0]), ofAxis);
        }
    }
}
