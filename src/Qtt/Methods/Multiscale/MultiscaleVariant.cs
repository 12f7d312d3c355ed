namespace Qtt;

/// <summary>The constructions of multiscale interpolation.</summary>
public enum MultiscaleVariant
{
    /// <summary>
    /// The coarsest digits sampled directly, then rank-revealing, and local where the degree is large.
    /// </summary>
    Auto,

    /// <summary>One degree throughout, and no truncation before the end.</summary>
    Basic,

    /// <summary>A truncation at each site.</summary>
    RankRevealing,

    /// <summary>Rank-revealing, with each value interpolated from the nearest of three times as many nodes.</summary>
    Local,
}
