namespace Qtt;

/// <summary>Which sum a Fourier transform is.</summary>
public enum FourierConvention
{
    /// <summary>
    /// F(k) = h·Σ f(x)·exp(−2πi·k·x) over the N points of [a, b), at k = m/(b − a) for the N integers m from −⌊N/2⌋.
    /// </summary>
    Continuous,

    /// <summary>NumPy's <c>fft</c>: F(m) = Σ f(j)·exp(−2πi·j·m/N), for m from 0. Its inverse divides by N.</summary>
    Dft,
}

/// <summary>The domain that a variable had before its Fourier transform, and which transform that was.</summary>
/// <param name="Lower">The domain's lower end.</param>
/// <param name="Upper">Its upper end.</param>
/// <param name="Convention">The transform.</param>
/// <param name="Before">Its origin then, if it was a frequency already.</param>
internal sealed record Origin(double Lower, double Upper, FourierConvention Convention, Origin? Before)
{
    // A loop may transform without end.
    private const int MostRemembered = 16;

    /// <summary>It and those before it, the latest first.</summary>
    public IEnumerable<Origin> Chain => Before is null ? [this] : Before.Chain.Prepend(this);

    /// <summary>Of transforms that are listed the latest first; null if there are none.</summary>
    public static Origin? Of(IEnumerable<Origin> chain) =>
        chain.Take(MostRemembered).Reverse().Aggregate((Origin?)null, (before, next) => next with { Before = before });

    public override string ToString() =>
        FormattableString.Invariant($"[{Lower:G6}, {Upper:G6}) by the {$"{Convention}".ToLowerInvariant()} convention");
}
