namespace Qtt.Transforms;

/// <summary>The layouts that transforms take and give.</summary>
internal static class TransformGrids
{
    /// <summary>Unfused, and with these variables' digits sorted, unless they descend.</summary>
    public static Grid Monotone(this Grid grid, IEnumerable<int> axes)
    {
        Grid mirrored = grid.Unfused.Mirrored;
        return grid.Unfused.SortedAlong(axes.Where(axis => !mirrored.AscendsAlong(axis)));
    }

    /// <summary>Transforms give their variables other points, and reverse their digits.</summary>
    public static Grid After(this Grid grid, AxisTransform[] transforms)
    {
        Dictionary<int, Axis> targets = transforms.ToDictionary(own => own.Axis, own => own.Target);
        (int, int) Moved((int Axis, int Digit) place) =>
            targets.TryGetValue(place.Axis, out Axis? target) ? (place.Axis, target.Digits - 1 - place.Digit) : place;

        return Grid.FromLayout(
            grid.Axes.Select((line, axis) => targets.GetValueOrDefault(axis, line)),
            grid.Layout.Select(site => site.Select(Moved))
        );
    }
}
