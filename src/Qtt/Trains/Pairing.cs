namespace Qtt.Trains;

/// <summary>How a product pairs its factors' digits at a site. An operator's digit is row·size + column.</summary>
internal enum Pairing
{
    /// <summary>C(s) = A(s)·B(s).</summary>
    Hadamard,

    /// <summary>C(s) = Σ_t A(s, t)·B(t).</summary>
    Apply,

    /// <summary>C(s, u) = Σ_t A(s, t)·B(t, u).</summary>
    Compose,
}

/// <summary>One summand of a product's slice. The first of each result digit has Adds false.</summary>
internal readonly record struct DigitPair(int Result, int First, int Second, bool Adds);

/// <summary>Enumerates a pairing. The mode is the second factor's, which is also the result's.</summary>
internal static class Pairings
{
    /// <summary>The number of values of the grid's digit.</summary>
    public static int Size(this Pairing pairing, int mode) =>
        pairing == Pairing.Compose ? (int)Math.Round(Math.Sqrt(mode)) : mode;

    public static int PairCount(this Pairing pairing, int mode) =>
        pairing == Pairing.Hadamard ? mode : mode * pairing.Size(mode);

    public static DigitPair Pair(this Pairing pairing, int mode, int index)
    {
        if (pairing == Pairing.Hadamard)
        {
            return new(index, index, index, false);
        }

        int size = pairing.Size(mode);
        (int result, int inner) = Math.DivRem(index, size);
        return pairing == Pairing.Apply
            ? new(result, index, inner, inner > 0)
            : new(result, (result / size * size) + inner, (inner * size) + (result % size), inner > 0);
    }
}
