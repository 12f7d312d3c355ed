namespace Qtt.Alternating;

/// <summary>
/// Where a sweep is. The near bond is the one that it has come over, and the far bond the one that it will cross.
/// Bond k is left of site k.
/// </summary>
internal readonly record struct Visit(int Site, bool Leftward, int Mode, int SiteCount)
{
    public int NearBond => Leftward ? Site + 1 : Site;

    public int FarBond => Leftward ? Site : Site + 1;

    public bool IsFirst => Site == (Leftward ? SiteCount - 1 : 0);

    public bool IsLast => Site == (Leftward ? 0 : SiteCount - 1);
}
