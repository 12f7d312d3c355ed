using System.Numerics;
using System.Runtime.InteropServices;

namespace Qtt.Formulas;

/// <summary>Single passes over the sizes of many values, each cheaper than an arithmetic step on them.</summary>
internal static class Magnitudes
{
    /// <summary>Whether every size is between the bounds. NaN is not.</summary>
    public static bool AreWithin(ReadOnlySpan<double> values, double least, double most)
    {
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> low = new(least);
        Vector<double> high = new(most);
        Vector<long> within = Vector<long>.AllBitsSet;
        foreach (Vector<double> vector in vectors)
        {
            Vector<double> size = Vector.Abs(vector);
            within &= Vector.GreaterThanOrEqual(size, low) & Vector.LessThanOrEqual(size, high);
        }

        bool all = within == Vector<long>.AllBitsSet;
        foreach (double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            all &= Math.Abs(value) >= least && Math.Abs(value) <= most;
        }

        return all;
    }

    /// <summary>The least and the greatest of 1 and the sizes of the values that are numbers.</summary>
    public static (double Least, double Most) AroundOne(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<Vector<double>> vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> low = Vector<double>.One;
        Vector<double> high = Vector<double>.One;
        foreach (Vector<double> vector in vectors)
        {
            Vector<double> size = Vector.Abs(vector);
            low = Vector.MinNative(size, low);
            high = Vector.MaxNative(size, high);
        }

        double least = 1;
        double most = 1;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            least = double.MinNative(low[lane], least);
            most = double.MaxNative(high[lane], most);
        }

        foreach (double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            least = double.MinNative(Math.Abs(value), least);
            most = double.MaxNative(Math.Abs(value), most);
        }

        return (least, most);
    }
}
