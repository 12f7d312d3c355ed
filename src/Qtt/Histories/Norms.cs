namespace Qtt;

/// <summary>Three sizes of a function over its grid, or bounds on them. Each bounds the others in part.</summary>
internal readonly record struct Norms
{
    // A loop can compound a bound without end. Long before this it says only that nothing can be trusted.
    private static readonly WideNumber Ceiling = new(1, 1L << 40);

    public Norms(WideNumber mean, WideNumber rms, WideNumber max)
    {
        Max = WideNumber.Least(max, Ceiling);
        Rms = WideNumber.Least(rms, Max, mean.Times(Max).Sqrt());
        Mean = WideNumber.Least(mean, Rms);
    }

    /// <summary>Where nothing more is known of the mean.</summary>
    public Norms(WideNumber rms, WideNumber max)
        : this(rms, rms, WideNumber.Greatest(rms, max)) { }

    /// <summary>The mean magnitude.</summary>
    public WideNumber Mean { get; }

    public WideNumber Rms { get; }

    /// <summary>The largest magnitude.</summary>
    public WideNumber Max { get; }

    public static Norms operator +(Norms a, Norms b) => new(a.Mean.Plus(b.Mean), a.Rms.Plus(b.Rms), a.Max.Plus(b.Max));

    /// <summary>Of an entrywise product, by Hölder's inequality with the best pair of norms.</summary>
    public static Norms OfProduct(Norms a, Norms b) =>
        new(
            WideNumber.Least(a.Mean.Times(b.Max), a.Max.Times(b.Mean), a.Rms.Times(b.Rms)),
            WideNumber.Least(a.Rms.Times(b.Max), a.Max.Times(b.Rms)),
            a.Max.Times(b.Max)
        );

    /// <summary>Of a product of functions of separate variables, which is exact.</summary>
    public static Norms OfSeparate(Norms a, Norms b) =>
        new(a.Mean.Times(b.Mean), a.Rms.Times(b.Rms), a.Max.Times(b.Max));

    /// <summary>Of a convolution on a box of unit volume, by Young's inequality.</summary>
    public static Norms OfConvolution(Norms a, Norms b) =>
        new(
            a.Mean.Times(b.Mean),
            WideNumber.Least(a.Mean.Times(b.Rms), a.Rms.Times(b.Mean)),
            WideNumber.Least(a.Mean.Times(b.Max), a.Max.Times(b.Mean), a.Rms.Times(b.Rms))
        );

    /// <summary>With a bound on the mean from elsewhere, as far as that agrees with the other two.</summary>
    public Norms WithMean(WideNumber mean) =>
        Max.Sign == 0 ? this : new(WideNumber.Greatest(mean, Rms.Times(Rms).Over(Max)), Rms, Max);

    /// <summary>
    /// Where its points are this share of another grid's, and the rest is zero. Above 1, the other grid is the part
    /// that may hold all of it.
    /// </summary>
    public Norms OnShare(WideNumber share) => new(Mean.Times(share), Rms.Times(share.Sqrt()), Max);

    public Norms Times(double factor) => Times(new WideNumber(factor));

    public Norms Times(WideNumber factor) =>
        new(Mean.Times(factor.Abs()), Rms.Times(factor.Abs()), Max.Times(factor.Abs()));
}
