using System.Numerics;

namespace Qtt.IO;

/// <summary>Other libraries often store real data in a complex type.</summary>
internal static class RealParts
{
    /// <summary>The real parts, if no imaginary part is above the round-off of the largest.</summary>
    public static double[] Of(string name, Complex[] values)
    {
        double noise = 4 * Precision.Epsilon * values.Max(value => Math.Abs(value.Real));
        bool isReal = values.All(value => Math.Abs(value.Imaginary) <= noise);
        if (!isReal)
        {
            throw new InvalidDataException(
                $"{name} is complex, and only real trains are supported; save the real and imaginary parts as two trains"
            );
        }

        return Array.ConvertAll(values, value => value.Real);
    }
}
