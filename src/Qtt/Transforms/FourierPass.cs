namespace Qtt.Transforms;

/// <summary>
/// Variables that one sweep can transform: each ends before the next begins, and all run the same way.
/// </summary>
/// <param name="Ascends">Whether their most significant digits come first.</param>
/// <param name="Lines">Each one's transform, and the sites of its digits from the most significant on.</param>
internal sealed record FourierPass(bool Ascends, List<(AxisTransform Transform, int[] Sites)> Lines)
{
    /// <summary>The fewest passes, on an unfused grid along which each variable's digits ascend or descend.</summary>
    public static List<FourierPass> Of(Grid grid, AxisTransform[] transforms)
    {
        List<FourierPass> passes = [];
        IEnumerable<(AxisTransform Transform, int[] Sites)> lines = transforms.Select(transform =>
            (transform, grid.SitesOf(transform.Axis).ToArray())
        );
        foreach ((AxisTransform transform, int[] sites) in lines.OrderBy(line => line.Sites.Min()))
        {
            bool ascends = sites[0] <= sites[^1];
            bool Fits(FourierPass pass) => pass.Ascends == ascends && pass.Lines[^1].Sites.Max() < sites.Min();

            if (passes.Find(Fits) is { } open)
            {
                open.Lines.Add((transform, sites));
            }
            else
            {
                passes.Add(new(ascends, [(transform, sites)]));
            }
        }

        return passes;
    }

    /// <summary>For the same train of so many sites, read from its other end.</summary>
    public FourierPass Mirrored(int count) =>
        new(
            !Ascends,
            Lines.ConvertAll(line => (line.Transform, Array.ConvertAll(line.Sites, site => count - 1 - site)))
        );
}
