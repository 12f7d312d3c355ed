namespace Qtt.Problems;

/// <summary>Points at which a train is likely to be wrong, by their digits in some layout of the whole grid.</summary>
internal sealed record Suspects(Grid Layout, IReadOnlyList<int[]> Points)
{
    /// <summary>Their digits on a function's grid. They say nothing of a mere part of the whole.</summary>
    public int[][] For(GridFunction function)
    {
        if (!function.IsWhole || Points.Count == 0)
        {
            return [];
        }

        int[] sites = function.Grid.SitesOn(Layout);
        return [.. Points.Select(digits => Array.ConvertAll(sites, site => digits[site]))];
    }
}
