namespace Qtt.Trains;

/// <summary>
/// What each core of each term of a sum is multiplied by. As a rule the last core takes the whole coefficient. But a
/// term whose RMS value is 1e-400 of the sum's may be as large at its peak, and no one core can hold that factor. It is
/// then shared out along the train, as fast as the term's partial products outgrow the leading term's.
/// </summary>
internal sealed class TermFactors
{
    // A factorization resolves a column that is 2^−this of the others, and beside which it is of no account.
    private const int Headroom = 200;

    private readonly WideNumber[] scales;
    private readonly long exponent;

    // For a faint term, and the bond left of each site: the power of two by which the cores before it are lowered.
    private readonly long[]?[]? drops;

    /// <param name="scales">What each term's cores are to be multiplied by.</param>
    /// <param name="exponent">The sum's binary scale.</param>
    /// <param name="siteCount">The number of cores.</param>
    /// <param name="logLengthsOf">A term's <see cref="PeakSearch.LogLengths"/>, which are seldom needed.</param>
    public TermFactors(WideNumber[] scales, long exponent, int siteCount, Func<int, double[]> logLengthsOf)
    {
        this.scales = scales;
        this.exponent = exponent;
        SiteCount = siteCount;
        double[]? ofLeader = null;
        for (int term = 0; term < scales.Length; term++)
        {
            long deficit = exponent - scales[term].Exponent;
            if (scales[term].Mantissa != 0 && deficit > Headroom)
            {
                ofLeader ??= logLengthsOf(scales.Index().MaxBy(scale => scale.Item.Log).Index);
                drops ??= new long[scales.Length][];
                drops[term] = [.. logLengthsOf(term).Zip(ofLeader, (own, leading) => Drop(own - leading, deficit))];
            }
        }
    }

    public int SiteCount { get; }

    public double this[int term, int site] =>
        site < SiteCount - 1
            ? new WideNumber(1, DropBefore(term, site)).InUnits(DropBefore(term, site + 1))
            : scales[term].InUnits(exponent - DropBefore(term, site));

    /// <summary>The logarithm of the product of a term's factors left of a site.</summary>
    public double LogBefore(int term, int site) => -Math.Log(2) * DropBefore(term, site);

    private static long Drop(double logExcess, long deficit)
    {
        double wanted = (logExcess / Math.Log(2)) - Headroom;
        return wanted > 0 ? (long)Math.Min(wanted, deficit) : 0;
    }

    private long DropBefore(int term, int site) => drops?[term]?[site] ?? 0;
}
