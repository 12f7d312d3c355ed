using System.Collections.Immutable;

namespace Qtt.Problems;

/// <summary>
/// A place that sampling could miss: coordinates on some axes, and the share of an axis within which it lies.
/// </summary>
internal sealed record Feature(ImmutableArray<int> Axes, double[] Centre, double Size)
{
    /// <summary>Sampling and sweeps find by themselves what is wider than this.</summary>
    public bool IsNarrow => Size < 1.0 / 32;

    /// <summary>
    /// Whether it is only a stored train's extreme, which may be that train's own error in a rare corner.
    /// </summary>
    public bool IsHint { get; init; }

    /// <summary>The feature on the grid of some of the axes, in that grid's numbering.</summary>
    public Feature On(ImmutableArray<int> axes)
    {
        List<int> kept = [];
        List<double> centre = [];
        foreach ((int axis, double coordinate) in Axes.Zip(Centre))
        {
            int own = axes.BinarySearch(axis);
            if (own >= 0)
            {
                kept.Add(own);
                centre.Add(coordinate);
            }
        }

        return this with
        {
            Axes = [.. kept],
            Centre = [.. centre],
        };
    }
}
