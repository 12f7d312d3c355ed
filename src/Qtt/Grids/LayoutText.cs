using System.Collections.Immutable;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Qtt.Grids;

/// <summary>A layout as users write it, such as <c>3,1+2r</c>. Every layout has such a text.</summary>
internal static partial class LayoutText
{
    public static IEnumerable<Site> Parse(ImmutableArray<Axis> axes, string text)
    {
        Site[] Track(string track) => ParseTrack(axes, track.Trim());
        Site[] Fused(string part) => Layouts.Fused(part.Split(':').Select(Track));
        Site[] Group(string group) => Layouts.Interleaved(group.Split('+').Select(Fused));

        return text.Split(',').SelectMany(Group);
    }

    public static string Describe(ImmutableArray<Axis> axes, ImmutableArray<Site> layout)
    {
        List<string> groups = [];
        HashSet<int> begun = [];
        int start = 0;
        int missing = 0;
        foreach ((int index, Site site) in layout.Index())
        {
            missing += site.Sum(place => begun.Add(place.Axis) ? axes[place.Axis].Digits - 1 : -1);
            if (missing == 0)
            {
                groups.Add(DescribeGroup(axes, layout[start..(index + 1)]));
                start = index + 1;
            }
        }

        return string.Join(',', groups);
    }

    /// <summary>Sites that hold all the digits of their variables.</summary>
    private static string DescribeGroup(ImmutableArray<Axis> axes, ImmutableArray<Site> sites)
    {
        static string AsTracks(Site site) =>
            string.Join(':', site.Select(place => place.Digit == 0 ? $"{place.Axis + 1}" : $"{place.Axis + 1}r"));
        static string AsDigits(Site site) => string.Join(':', site.Select(at => $"{at.Axis + 1}.{at.Digit + 1}"));

        HashSet<int> begun = [];
        IEnumerable<Site> firstRound = sites.TakeWhile(site => site.All(place => begun.Add(place.Axis)));
        string brief = string.Join('+', firstRound.Select(AsTracks));
        bool fits = brief.Length > 0 && Layouts.AreEqual(Parse(axes, brief), sites);
        return fits ? brief : string.Join(',', sites.Select(AsDigits));
    }

    private static Site[] ParseTrack(ImmutableArray<Axis> axes, string text)
    {
        Match track = TrackPattern().Match(text);
        if (!track.Success)
        {
            throw new QttInputException(
                $"the order must be serial, interleaved, fused or a list of variables such as 3,1,2 (1+2 interleaves, 1:2 fuses, 2r reverses), not '{text}'"
            );
        }

        int Number(string group) => int.Parse(track.Groups[group].Value, CultureInfo.InvariantCulture) - 1;

        int axis = Number("axis");
        Layouts.RequireAxis(axes, axis);
        if (track.Groups["digit"].Success)
        {
            return [ImmutableArray.Create((axis, Number("digit")))];
        }

        Site[] sites = Layouts.Track(axis, axes[axis].Digits);
        return track.Groups["reversed"].Success ? [.. Enumerable.Reverse(sites)] : sites;
    }

    [GeneratedRegex(@"^x?(?<axis>[0-9]{1,9})(?:(?<reversed>r)|\.(?<digit>[0-9]{1,9}))?$")]
    private static partial Regex TrackPattern();
}
