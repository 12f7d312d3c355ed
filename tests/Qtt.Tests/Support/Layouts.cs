namespace Qtt.Tests;

internal static class Layouts
{
    /// <summary>
    /// Variables in any order and direction; odd seeds scatter the digits, and every third fuses some.
    /// </summary>
    public static Grid Shuffled(Axis[] axes, int seed)
    {
        Random random = new(seed);
        (int, int)[] Track(int axis)
        {
            IEnumerable<(int, int)> digits = Enumerable.Range(0, axes[axis].Digits).Select(digit => (axis, digit));
            return [.. random.Next(2) == 0 ? digits : digits.Reverse()];
        }

        (int, int)[] places =
        [
            .. Enumerable.Range(0, axes.Length).OrderBy(_ => random.Next()).ToArray().SelectMany(Track),
        ];
        if (seed % 2 == 1)
        {
            random.Shuffle(places);
        }

        List<List<(int, int)>> sites = [];
        foreach ((int, int) place in places)
        {
            if (sites.Count == 0 || seed % 3 > 0 || random.Next(2) == 0)
            {
                sites.Add([]);
            }

            sites[^1].Add(place);
        }

        return Grid.FromLayout(axes, sites);
    }
}
