namespace Qtt.IO;

/// <summary>
/// How to read a file that has no grid of its own. For a file that has one, any part that is given must agree with it.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>
    /// The number of variables, which share the cores evenly. By default, the number of domains or of digit counts,
    /// else 1.
    /// </summary>
    public int? Dimensions { get; init; }

    /// <summary>One domain for all variables, or one for each. Without one, a foreign file is on [−1, 1).</summary>
    public IReadOnlyList<(double Lower, double Upper)>? Domains { get; init; }

    /// <summary>The digits of each variable, where they do not share the cores evenly.</summary>
    public IReadOnlyList<int>? Digits { get; init; }

    /// <summary>How the variables' digits are laid along the train; serial by default.</summary>
    public SiteOrder? Order { get; init; }

    /// <summary>
    /// Whether each variable's least significant digit comes first in the file, as in ttpy and teneva.
    /// </summary>
    public bool LowDigitFirst { get; init; }

    /// <summary>The HDF5 group to read, if the file holds several trains.</summary>
    public string? Group { get; init; }

    internal bool NamesAGrid =>
        Dimensions is not null || Domains is not null || Digits is not null || Order is not null;

    /// <summary>A list that has one item for all the variables, or one for each.</summary>
    internal static T[] ForEachVariable<T>(IReadOnlyList<T> items, int dimensions, string what)
    {
        if (dimensions is < 1 or > Grid.MaxSites)
        {
            throw new QttInputException($"a grid needs 1 to {Grid.MaxSites} variables, not {dimensions}");
        }

        if (items.Count != 1 && items.Count != dimensions)
        {
            string variables = dimensions == 1 ? "variable" : "variables";
            throw new QttInputException(
                $"there are {items.Count} {what} for {dimensions} {variables}: give one, or one for each"
            );
        }

        return items.Count == 1 ? [.. Enumerable.Repeat(items[0], dimensions)] : [.. items];
    }

    internal int DimensionsOr(int fallback)
    {
        int listed = Math.Max(Domains?.Count ?? 1, Digits?.Count ?? 1);
        return Dimensions ?? (listed > 1 ? listed : fallback);
    }

    /// <summary>
    /// The grid for cores of these sizes; null if none was asked for and they do not make one variable.
    /// </summary>
    internal Grid? GridFor(IReadOnlyList<int> modeSizes, Grid? stored)
    {
        bool makeOneVariable = modeSizes.All(mode => mode == modeSizes[0] && mode is >= 2 and <= Axis.MaxBase);
        if (!NamesAGrid && (stored is not null || !makeOneVariable))
        {
            return stored;
        }

        int dimensions = DimensionsOr(stored?.Dimensions ?? 1);
        stored = stored?.Dimensions == dimensions ? stored : null;
        int[] digits = DigitsFor(modeSizes.Count, dimensions, stored);
        (double Lower, double Upper)[] domains = DomainsFor(dimensions, stored);
        Grid layout = new(digits.Select(count => new Axis(0, 1, count)), Order ?? stored?.Order ?? SiteOrder.Serial);
        Axis AxisOf(int axis)
        {
            int firstSite = layout.SitesOf(axis)[0];
            return new Axis(domains[axis].Lower, domains[axis].Upper, digits[axis], modeSizes[firstSite]);
        }

        return new Grid(Enumerable.Range(0, dimensions).Select(AxisOf), layout.Order);
    }

    private int[] DigitsFor(int cores, int dimensions, Grid? stored)
    {
        int[]? storedDigits = stored?.Axes.Select(axis => axis.Digits).ToArray();
        int evenShare = cores / Math.Max(1, dimensions);
        int[] digits = ForEachVariable(Digits ?? storedDigits ?? [evenShare], dimensions, "digit counts");
        if (digits.Sum(count => (long)count) != cores)
        {
            throw new QttInputException(
                $"the file's {cores} cores are not the digits of {dimensions} variables; give the digits of each with --bits"
            );
        }

        return digits;
    }

    private (double Lower, double Upper)[] DomainsFor(int dimensions, Grid? stored)
    {
        (double, double)[]? storedDomains = stored?.Axes.Select(axis => (axis.Lower, axis.Upper)).ToArray();
        return ForEachVariable(Domains ?? storedDomains ?? [(-1, 1)], dimensions, "domains");
    }
}
