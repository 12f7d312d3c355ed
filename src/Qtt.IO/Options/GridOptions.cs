namespace Qtt.IO;

/// <summary>Reads the options that describe a grid: a new one, or that of cores which have none.</summary>
internal static class GridOptions
{
    public const int DefaultDigits = 20;

    /// <summary>Whether the engine is to choose the order of a new grid, which is serial until then.</summary>
    public static bool ChoosesOrder(this Given given) => given.Text(Setting.Order) == "auto";

    public static ReadOptions GridOfCores(this Given given) =>
        given.ChoosesOrder()
            ? throw new QttInputException(
                $"{new Remedy.BestOrder()} chooses for a new grid; a file has its order, which {new Remedy.Reordering()} changes"
            )
            : PointsOf(given) with
            {
                Layout = given.Text(Setting.Order),
            };

    public static ReadOptions ForFile(this Given given) =>
        given.GridOfCores() with
        {
            Group = given.Text(Setting.Group),
            LowDigitFirst = given.IsOn(Setting.LowDigitFirst),
            Pad = given.Choice<Padding>(Setting.Pad),
        };

    /// <summary>For dense values, whose digits can be put in any order at no cost.</summary>
    public static ReadOptions ForValues(this Given given) =>
        given.ForFile() with
        {
            Layout = given.Text(Setting.Reorder) ?? given.Text(Setting.Order),
        };

    /// <summary>The box is the domain of each variable if none is given.</summary>
    public static Grid NewGrid(this Given given, (double Lower, double Upper)[]? box = null)
    {
        ReadOptions points = given.ChoosesOrder() ? PointsOf(given) : given.GridOfCores();
        if (box is not null)
        {
            points = points with { Dimensions = points.Dimensions ?? box.Length, Domains = points.Domains ?? box };
        }

        int[] givenBases = given.Counts(Setting.Base) ?? [2];
        int dimensions = points.DimensionsOr(givenBases.Length);
        int[] digits = ReadOptions.ForEachVariable(points.Digits ?? [DefaultDigits], dimensions, "digit counts");
        int[] bases = ReadOptions.ForEachVariable(givenBases, dimensions, "bases");
        (double Lower, double Upper)[] domains = ReadOptions.ForEachVariable(
            points.Domains ?? [(-1, 1)],
            dimensions,
            "domains"
        );
        Axis AxisAt(int index) => new(domains[index].Lower, domains[index].Upper, digits[index], bases[index]);
        return points.Arranged([.. Enumerable.Range(0, domains.Length).Select(AxisAt)]);
    }

    /// <summary>Beside an input that has a grid, the bases must be its own.</summary>
    public static void RequireBasesOf(this Given given, string name, Grid? grid)
    {
        if (given.Counts(Setting.Base) is not { } bases || grid is null)
        {
            return;
        }

        if (
            !ReadOptions
                .ForEachVariable(bases, grid.Dimensions, "bases")
                .SequenceEqual(grid.Axes.Select(axis => axis.Base))
        )
        {
            throw new QttInputException($"the grid options differ from the grid of {name}, {grid}; leave them out");
        }
    }

    private static ReadOptions PointsOf(Given given) =>
        new()
        {
            Dimensions = given.Count(Setting.Dims),
            Domains = given.Ranges(Setting.Domain),
            Digits = given.Counts(Setting.Bits),
        };
}
