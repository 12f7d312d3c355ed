namespace Qtt.IO;

/// <summary>How to read a file that has no grid of its own. For a file that has one, any part that is given must agree with it.</summary>
public sealed record ReadOptions
{
    /// <summary>The number of variables, which share the cores evenly. By default, the number of domains or of digit counts, else 1.</summary>
    public int? Dimensions { get; init; }

    /// <summary>One domain for all variables, or one for each. Without one, a foreign file is on [−1, 1).</summary>
    public IReadOnlyList<(double Lower, double Upper)>? Domains { get; init; }

    /// <summary>The digits of each variable, where they do not share the cores evenly.</summary>
    public IReadOnlyList<int>? Digits { get; init; }

    /// <summary>How the variables' digits are laid along the train; serial by default.</summary>
    public SiteOrder? Order { get; init; }

    /// <summary>Whether each variable's least significant digit comes first in the file, as in ttpy and teneva.</summary>
    public bool LowDigitFirst { get; init; }

    /// <summary>The HDF5 group to read, if the file holds several trains.</summary>
    public string? Group { get; init; }

    internal bool NamesAGrid => Dimensions is not null || Domains is not null || Digits is not null || Order is not null;

    /// <summary>A list that has one item for all the variables, or one for each.</summary>
    internal static T[] ForEachVariable<T>(IReadOnlyList<T> items, int dimensions, string what) =>
        dimensions is < 1 or > Grid.MaxSites ? throw new QttInputException($"a grid needs 1 to {Grid.MaxSites} variables, not {dimensions}")
        : items.Count == 1 || items.Count == dimensions ? [.. Enumerable.Range(0, dimensions).Select(axis => items[items.Count == 1 ? 0 : axis])]
        : throw new QttInputException($"there are {items.Count} {what} for {dimensions} variable{(dimensions == 1 ? "" : "s")}: give one, or one for each");

    internal int DimensionsOr(int fallback) => Dimensions ?? (Math.Max(Domains?.Count ?? 1, Digits?.Count ?? 1) is > 1 and var listed ? listed : fallback);

    /// <summary>The grid for cores of these sizes; null if none was asked for and they do not make one variable.</summary>
    internal Grid? GridFor(IReadOnlyList<int> modeSizes, Grid? stored)
    {
        if (!NamesAGrid && (stored is not null || modeSizes.Any(mode => mode != modeSizes[0] || mode is < 2 or > Axis.MaxBase)))
        {
            return stored;
        }

        int dimensions = DimensionsOr(stored?.Dimensions ?? 1);
        stored = stored?.Dimensions == dimensions ? stored : null;
        int[] digits = ForEachVariable(Digits ?? stored?.Axes.Select(axis => axis.Digits).ToArray() ?? [modeSizes.Count / Math.Max(1, dimensions)], dimensions, "digit counts");
        if (digits.Sum(count => (long)count) != modeSizes.Count)
        {
            throw new QttInputException($"the file's {modeSizes.Count} cores are not the digits of {dimensions} variables; give the digits of each with --bits");
        }

        (double Lower, double Upper)[] domains = ForEachVariable(Domains ?? stored?.Axes.Select(axis => (axis.Lower, axis.Upper)).ToArray() ?? [(-1, 1)], dimensions, "domains");
        Grid layout = new(digits.Select(count => new Axis(0, 1, count)), Order ?? stored?.Order ?? SiteOrder.Serial);
        return new Grid(domains.Select((domain, axis) => new Axis(domain.Lower, domain.Upper, digits[axis], modeSizes[layout.SitesOf(axis)[0]])), layout.Order);
    }
}
