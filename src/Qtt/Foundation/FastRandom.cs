using System.Runtime.CompilerServices;

namespace Qtt;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood). A seeded <see cref="Random"/> is several times slower, and a check draws
/// millions of digits.
/// </summary>
internal sealed class FastRandom(long seed) : Random(0)
{
    private ulong state = (ulong)seed;

    /// <summary>An independent stream, for work on another thread.</summary>
    public FastRandom Fork() => new((long)NextBits());

    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => (int)Math.BigMul(NextBits(), (ulong)maxValue, out _);

    public override int Next(int minValue, int maxValue) => minValue + Next(maxValue - minValue);

    public override double NextDouble() => (long)(NextBits() >> 11) * Precision.Epsilon;

    public void Fill(Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = NextDouble();
        }
    }

    protected override double Sample() => NextDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        state += 0x9E3779B97F4A7C15;
        ulong bits = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
