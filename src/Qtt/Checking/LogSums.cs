using System.Numerics;
using System.Runtime.CompilerServices;

namespace Qtt.Checking;

/// <summary>
/// Sums of terms that are given by their logarithms, on vectors. The arrays have room past their ends, as borrowed ones
/// do.
/// </summary>
internal static class LogSums
{
    // A term this far below the largest adds nothing, and the exponential of a lower one is slow.
    private const double Negligible = -60;

    /// <summary>Each logarithm becomes that of exp(itself) + exp(offset + its term).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(double[] logs, double[] terms, double offset, int count)
    {
        Vector<double> negligible = new(Negligible);
        for (int index = 0; index < count; index += Vector<double>.Count)
        {
            Vector<double> before = new(logs, index);
            Vector<double> term = new Vector<double>(terms, index) + new Vector<double>(offset);
            Vector<double> gap = Vector.MaxNumber(-Vector.Abs(before - term), negligible);
            Vector<double> gain = Vector.Log(Vector<double>.One + Vector.Exp(gap));
            (Vector.MaxNumber(before, term) + gain).CopyTo(logs, index);
        }
    }

    /// <summary>Writes the logarithm of each value's square.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void OfSquares(double[] values, double[] logs, int count)
    {
        for (int index = 0; index < count; index += Vector<double>.Count)
        {
            (2 * Vector.Log(Vector.Abs(new Vector<double>(values, index)))).CopyTo(logs, index);
        }
    }

    /// <summary>The logarithm of the sum of weight × value².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double OfWeightedSquares(double[] values, double[] logWeights, int count)
    {
        using Borrowed<double> terms = new(count);
        OfSquares(values, terms.Array, count);
        terms.Array.AsSpan(count, Vector<double>.Count).Fill(double.NegativeInfinity);
        Vector<double> peaks = new(double.NegativeInfinity);
        for (int index = 0; index < count; index += Vector<double>.Count)
        {
            Vector<double> term = new Vector<double>(terms.Array, index) + new Vector<double>(logWeights, index);
            term.CopyTo(terms.Array, index);
            peaks = Vector.MaxNumber(peaks, term);
        }

        double peak = double.NegativeInfinity;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            peak = Math.Max(peak, peaks[lane]);
        }

        Vector<double> sums = default;
        for (int index = 0; index < count && double.IsFinite(peak); index += Vector<double>.Count)
        {
            Vector<double> gap = new Vector<double>(terms.Array, index) - new Vector<double>(peak);
            sums += Vector.Exp(Vector.MaxNumber(gap, new Vector<double>(Negligible)));
        }

        return double.IsFinite(peak) ? peak + Math.Log(Vector.Sum(sums)) : peak;
    }
}
