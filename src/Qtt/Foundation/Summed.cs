using System.Numerics;

namespace Qtt;

/// <summary>
/// Sums whose order depends on the length alone. Those of TensorPrimitives also depend on where the values lie in
/// memory, so the same seed would not always give the same train.
/// </summary>
internal static class Summed
{
    public static double Products(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> lanes = default;
        int index = 0;
        for (; index <= a.Length - Vector<double>.Count; index += Vector<double>.Count)
        {
            lanes += new Vector<double>(a[index..]) * new Vector<double>(b[index..]);
        }

        double sum = Vector.Sum(lanes);
        for (; index < a.Length; index++)
        {
            sum += a[index] * b[index];
        }

        return sum;
    }

    public static double Squares(ReadOnlySpan<double> values) => Products(values, values);

    public static double Length(ReadOnlySpan<double> values) => Math.Sqrt(Squares(values));

    public static double Magnitudes(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += Math.Abs(value);
        }

        return sum;
    }
}
