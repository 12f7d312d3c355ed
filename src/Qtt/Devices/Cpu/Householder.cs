using System.Runtime.CompilerServices;

namespace Qtt.Devices.Cpu;

/// <summary>
/// The reflection I − τ·v·vᴴ that leaves only the first entry of a vector, where v is the vector less what is left.
/// </summary>
/// <param name="Real">The real part of what is left.</param>
/// <param name="Imaginary">Its imaginary part.</param>
/// <param name="Tau">τ, or 0 if the vector is as good as zero.</param>
internal readonly unsafe record struct Householder(double Real, double Imaginary, double Tau)
{
    /// <summary>A squared norm below this is zero for every purpose, in a matrix that is scaled to about 1.</summary>
    public const double Negligible = 1e-280;

    /// <summary>Turns a vector into v, given its squared norm and the place of each part of its first entry.</summary>
    /// <param name="real">The first entry's real part.</param>
    /// <param name="imaginary">Its imaginary part; null in a real vector.</param>
    /// <param name="squares">The squared norm.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Householder Of(double* real, double* imaginary, double squares)
    {
        double norm = Math.Sqrt(squares);
        double size = imaginary == null ? Math.Abs(*real) : double.Hypot(*real, *imaginary);
        double tau = squares < Negligible ? 0 : 1 / (squares + (norm * size));
        Householder reflection = new(-Math.CopySign(norm, *real), 0, tau);
        if (imaginary != null && size > Negligible)
        {
            reflection = new(-norm * (*real / size), -norm * (*imaginary / size), tau);
            *imaginary -= reflection.Imaginary;
        }

        *real -= reflection.Real;
        return reflection;
    }

    /// <summary>
    /// The same for the first of one row, or of two if its entries are pairs of parts. The second then gets i·v: a
    /// complex reflection is the two real ones in v and i·v, which are orthogonal.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Householder Of(in NativeMatrix vectors, double squares)
    {
        double* v = vectors.Data;
        if (vectors.Rows == 1)
        {
            return Of(v, null, squares);
        }

        Householder reflection = Of(v, v + 1, squares);
        double* turned = vectors.Row(1);
        for (int index = 0; index < vectors.Columns; index += 2)
        {
            turned[index] = -v[index + 1];
            turned[index + 1] = v[index];
        }

        return reflection;
    }
}
