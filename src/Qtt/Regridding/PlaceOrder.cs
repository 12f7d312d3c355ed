namespace Qtt.Regridding;

/// <summary>Where the digits of a section will stand in the end.</summary>
internal sealed class PlaceOrder(Grid grid)
{
    /// <summary>The digit that picks an index of the bond before a section.</summary>
    public static readonly Place Before = (-1, 0);

    /// <summary>The digit that picks an index of the bond after it.</summary>
    public static readonly Place After = (-2, 0);

    private readonly Dictionary<Place, int> sites = grid
        .Unfused.Sites.Prepend(Before)
        .Append(After)
        .Index()
        .ToDictionary(site => site.Item, site => site.Index);

    public Place[] Sorted(Place[] places) => [.. places.OrderBy(place => sites[place])];

    /// <summary>
    /// Other digits, with a variable's from one on ascending among them, as near to this order as can be.
    /// </summary>
    public Place[] Merged(IEnumerable<Place> others, int axis, int firstDigit, bool isMirrored)
    {
        // Digits that will go have no site.
        bool Precedes(Place own, Place other) =>
            !sites.TryGetValue(own, out int site)
            || (sites.TryGetValue(other, out int its) && (site < its) != isMirrored);

        List<Place> merged = [];
        int count = grid.Axes[axis].Digits;
        int digit = firstDigit;
        foreach (Place other in others)
        {
            for (; digit < count && Precedes((axis, digit), other); digit++)
            {
                merged.Add((axis, digit));
            }

            merged.Add(other);
        }

        return [.. merged, .. Enumerable.Range(digit, count - digit).Select(own => (axis, own))];
    }
}
