using System.Text.Json.Serialization;

namespace Qtt.IO;

/// <summary>A grid in files and in the fronts' output.</summary>
/// <param name="Order">As <see cref="Grid.Arranged"/> takes it.</param>
/// <param name="Axes">The variables.</param>
/// <param name="Sites">For a custom order, each site's pairs of a variable and a digit.</param>
internal sealed record GridJson(
    string Order,
    GridJson.Line[] Axes,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] int[][][]? Sites
)
{
    public static GridJson? Of(Grid? grid)
    {
        static int[][] Pairs(IEnumerable<(int Axis, int Digit)> site) =>
            [.. site.Select(place => new[] { place.Axis, place.Digit })];

        if (grid is null)
        {
            return null;
        }

        Line[] axes = [.. grid.Axes.Select(axis => new Line(axis.Lower, axis.Upper, axis.Digits, axis.Base))];
        return new(grid.OrderText, axes, grid.IsCustom ? [.. grid.Layout.Select(site => Pairs(site))] : null);
    }

    public Grid ToGrid()
    {
        static (int Axis, int Digit) Place(int[] pair) =>
            pair is [int axis, int digit]
                ? (axis, digit)
                : throw new InvalidDataException("a site of its grid is no pair of a variable and a digit");

        IEnumerable<Axis> axes = Axes.Select(line => new Axis(line.Lower, line.Upper, line.Digits, line.Base));
        return Sites is null
            ? new Grid(axes, Json.Member<SiteOrder>(Order)!.Value)
            : Grid.FromLayout(axes, Sites.Select(site => site.Select(Place)));
    }

    public sealed record Line(double Lower, double Upper, int Digits, int Base);
}
