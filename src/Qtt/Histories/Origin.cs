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
internal readonly record struct Origin(double Lower, double Upper, FourierConvention Convention);
