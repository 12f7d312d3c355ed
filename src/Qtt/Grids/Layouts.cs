global using Site = System.Collections.Immutable.ImmutableArray<(int Axis, int Digit)>;
using System.Collections.Immutable;

namespace Qtt.Grids;

/// <summary>Makes and checks layouts: for each core, the digits that it holds, the first varying slowest.</summary>
internal static class Layouts
{
    public static IEnumerable<Site> Of(ImmutableArray<Axis> axes, SiteOrder order)
    {
        IEnumerable<Site[]> tracks = Tracks(axes);
        return order switch
        {
            SiteOrder.Serial => tracks.SelectMany(track => track),
            SiteOrder.Interleaved => Interleaved(tracks),
            _ => throw new QttInputException($"{order} is not a site order"),
        };
    }

    public static IEnumerable<Site[]> Tracks(ImmutableArray<Axis> axes) =>
        axes.Select((axis, index) => Track(index, axis.Digits));

    /// <summary>One variable's digits, a core for each, the most significant first.</summary>
    public static Site[] Track(int axis, int digits) =>
        [.. Enumerable.Range(0, digits).Select(digit => ImmutableArray.Create((axis, digit)))];

    public static Site[] Interleaved(IEnumerable<IReadOnlyList<Site>> tracks) =>
        [.. Rounds(tracks).SelectMany(round => round)];

    public static Site[] Fused(IEnumerable<IReadOnlyList<Site>> tracks) =>
        [.. Rounds(tracks).Select(round => round.SelectMany(site => site).ToImmutableArray())];

    public static bool AreEqual(IEnumerable<Site> a, IEnumerable<Site> b) =>
        a.SequenceEqual(b, EqualityComparer<Site>.Create((first, second) => first.SequenceEqual(second)));

    /// <summary>The number of values of a core's digit.</summary>
    public static int ModeOf(ImmutableArray<Axis> axes, Site site)
    {
        double mode = 1;
        foreach ((int axis, _) in site)
        {
            mode *= axes[axis].Base;
        }

        if (mode > Axis.MaxBase)
        {
            throw new QttInputException(
                $"a core that fuses {site.Length} digits would have {mode:G6} values, and at most {Axis.MaxBase} fit; interleave them instead"
            );
        }

        return (int)mode;
    }

    /// <summary>Every digit must stand once. Messages count from 1, as users do.</summary>
    public static void RequireComplete(ImmutableArray<Axis> axes, ImmutableArray<Site> layout)
    {
        if (layout.Any(site => site.IsEmpty))
        {
            throw new QttInputException($"the order has a core with no digit");
        }

        HashSet<(int Axis, int Digit)> seen = [];
        foreach ((int axis, int digit) in layout.SelectMany(site => site))
        {
            RequireAxis(axes, axis);
            if (digit < 0 || digit >= axes[axis].Digits)
            {
                throw new QttInputException(
                    $"the order names digit {digit + 1L} of x{axis + 1}, which has {axes[axis].Digits}"
                );
            }

            if (!seen.Add((axis, digit)))
            {
                throw new QttInputException($"the order places digit {digit + 1} of x{axis + 1} twice");
            }
        }

        foreach ((int axis, int digit) in Of(axes, SiteOrder.Serial).SelectMany(site => site).Except(seen).Take(1))
        {
            string part = seen.Any(place => place.Axis == axis) ? $"digit {digit + 1} of " : "";
            throw new QttInputException($"the order leaves out {part}x{axis + 1}");
        }
    }

    public static void RequireAxis(ImmutableArray<Axis> axes, int axis)
    {
        if (axis < 0 || axis >= axes.Length)
        {
            throw new QttInputException($"the order names x{axis + 1L}, but the variables are x1 to x{axes.Length}");
        }
    }

    /// <summary>The first site of every track, then the second of those that have one, and so on.</summary>
    private static IEnumerable<IEnumerable<Site>> Rounds(IEnumerable<IReadOnlyList<Site>> tracks) =>
        tracks.SelectMany(track => track.Index()).GroupBy(step => step.Index, step => step.Item);
}
