using System.Collections.Immutable;
using Qtt.Grids;

namespace Qtt;

// The same kind of layout, for other numbers of digits.
public sealed partial class Grid
{
    /// <summary>
    /// The grid of other axes. A group of variables that repeats one pattern of cores for each digit goes on doing so.
    /// In any other, the digits that remain keep their places, and new ones stand beside the least significant.
    /// </summary>
    internal Grid Resized(ImmutableArray<Axis> axes)
    {
        if (!IsCustom)
        {
            return new Grid(axes, Order);
        }

        int[] ends = Cuts();
        IEnumerable<Site[]> groups = ends.Prepend(0).Zip(ends, (start, end) => Layout[start..end].ToArray());
        return FromLayout(axes, groups.SelectMany(group => Resized(group, axes)).Select(site => site.AsEnumerable()));
    }

    /// <summary>The numbers of cores, in ascending order, after which no variable has begun and not ended.</summary>
    internal int[] Cuts()
    {
        List<int> cuts = [];
        HashSet<int> begun = [];
        int owed = 0;
        foreach ((int index, Site site) in Layout.Index())
        {
            foreach ((int axis, _) in site)
            {
                owed += (begun.Add(axis) ? Axes[axis].Digits : 0) - 1;
            }

            if (owed == 0)
            {
                cuts.Add(index + 1);
            }
        }

        return [.. cuts];
    }

    private static IEnumerable<Site> Repeated(Site[] pattern, ImmutableArray<Axis> axes, bool descends)
    {
        Site At(Site site, int digit) =>
            [.. site.Where(place => digit < axes[place.Axis].Digits).Select(place => (place.Axis, digit))];

        IEnumerable<int> digits = Enumerable.Range(
            0,
            pattern.SelectMany(site => site).Max(place => axes[place.Axis].Digits)
        );
        return (descends ? digits.Reverse() : digits)
            .SelectMany(digit => pattern.Select(site => At(site, digit)))
            .Where(site => !site.IsEmpty);
    }

    private IEnumerable<Site> Resized(Site[] group, ImmutableArray<Axis> axes)
    {
        Site[] pattern =
        [
            .. group.Select(site => site.RemoveAll(place => place.Digit > 0)).Where(site => !site.IsEmpty),
        ];
        bool descends = group[0][0].Digit > 0;
        return Layouts.AreEqual(Repeated(pattern, Axes, descends), group)
            ? Repeated(pattern, axes, descends)
            : group.SelectMany(site => WithNewDigits(site, axes)).Where(site => !site.IsEmpty);
    }

    /// <summary>
    /// What is left of a core, between the new digits of the variables whose least significant it holds.
    /// </summary>
    private IEnumerable<Site> WithNewDigits(Site site, ImmutableArray<Axis> axes)
    {
        IEnumerable<Site> Added(int axis) => Layouts.Track(axis, axes[axis].Digits).Skip(Axes[axis].Digits);

        ILookup<bool, int> byDescent = site.Where(place => place.Digit == Axes[place.Axis].Digits - 1)
            .ToLookup(place => Unfused.SitesOf(place.Axis)[^1] < Unfused.SitesOf(place.Axis)[0], place => place.Axis);
        return
        [
            .. byDescent[true].SelectMany(axis => Added(axis).Reverse()),
            site.RemoveAll(place => place.Digit >= axes[place.Axis].Digits),
            .. byDescent[false].SelectMany(Added),
        ];
    }
}
