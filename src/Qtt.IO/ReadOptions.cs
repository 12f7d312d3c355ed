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

    /// <summary>Any other order, as <see cref="Grid.Arranged"/> takes it. It overrides <see cref="Order"/>.</summary>
    public string? Layout { get; init; }

    /// <summary>
    /// Whether each variable's least significant digit comes first in the file, as in ttpy and teneva.
    /// </summary>
    public bool LowDigitFirst { get; init; }

    /// <summary>The HDF5 group to read, if the file holds several trains.</summary>
    public string? Group { get; init; }

    /// <summary>
    /// For dense values: fills each variable up to a power of two. The spacing stays, so its domain grows.
    /// </summary>
    public Padding? Pad { get; init; }

    internal bool NamesAGrid =>
        Dimensions is not null || Domains is not null || Digits is not null || Order is not null || Layout is not null;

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
        Grid layout = LayoutFor(modeSizes.Count, dimensions, stored);
        (double Lower, double Upper)[] domains = DomainsFor(dimensions, stored);
        int[] bases = new int[dimensions];
        foreach ((int site, var places) in layout.Layout.Index().Reverse())
        {
            // Nothing tells apart the bases of digits that share a core, so they are taken to be equal.
            foreach ((int axis, _) in places)
            {
                bases[axis] = (int)Math.Round(Math.Pow(modeSizes[site], 1.0 / places.Length));
            }
        }

        Axis AxisOf(int axis)
        {
            int radix = stored is { IsFused: true } ? stored.Axes[axis].Base : bases[axis];
            return new Axis(domains[axis].Lower, domains[axis].Upper, layout.Axes[axis].Digits, radix);
        }

        return Arranged([.. Enumerable.Range(0, dimensions).Select(AxisOf)], stored);
    }

    /// <summary>The axes in the order that was asked for, or else in a stored grid's, or else serial.</summary>
    internal Grid Arranged(IReadOnlyList<Axis> axes, Grid? stored = null)
    {
        string? text = Layout ?? (Order is null && stored is { IsCustom: true } ? stored.OrderText : null);
        return text is null
            ? new Grid(axes, Order ?? stored?.Order ?? SiteOrder.Serial)
            : new Grid(axes).Arranged(text);
    }

    /// <summary>A grid of binary digits that has so many cores.</summary>
    private Grid LayoutFor(int cores, int dimensions, Grid? stored)
    {
        Grid With(IReadOnlyList<int> digits) =>
            Arranged(
                [.. ForEachVariable(digits, dimensions, "digit counts").Select(count => new Axis(0, 1, count))],
                stored
            );

        IReadOnlyList<int>? known = Digits ?? stored?.Axes.Select(axis => axis.Digits).ToArray();
        Grid layout = With(known ?? [Math.Max(1, cores / With([1]).SiteCount)]);
        if (layout.SiteCount != cores)
        {
            throw new QttInputException(
                $"the {cores} cores are not the digits of {dimensions} variables; give the digits of each with {Setting.Bits}"
            );
        }

        return layout;
    }

    private (double Lower, double Upper)[] DomainsFor(int dimensions, Grid? stored)
    {
        (double, double)[]? storedDomains = stored?.Axes.Select(axis => (axis.Lower, axis.Upper)).ToArray();
        return ForEachVariable(Domains ?? storedDomains ?? [(-1, 1)], dimensions, "domains");
    }
}
