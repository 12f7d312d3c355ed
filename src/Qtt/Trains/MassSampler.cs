using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Draws entries with probability proportional to their square, a digit at a time.</summary>
internal static class MassSampler
{
    private const int PointsInTile = 128;

    /// <summary>Fills <paramref name="digits"/>, one point after another, given the train's <see cref="TensorTrain.MirroredOrthogonal"/> cores.</summary>
    public static void Draw(Core[] mirrored, Random random, Span<int> digits)
    {
        int sites = mirrored.Length, total = digits.Length / sites;
        double[] state = new double[PointsInTile * mirrored.Max(core => core.RightRank)], masses = new double[mirrored.Max(core => core.Mode)];
        double[] products = new double[PointsInTile * mirrored.Max(core => core.Mode * core.RightRank)];
        for (int start = 0; start < total; start += PointsInTile)
        {
            int count = Math.Min(PointsInTile, total - start);
            state.AsSpan(0, count).Fill(1);
            for (int site = 0; site < sites; site++)
            {
                // The cores still to come are orthonormal, so a branch's mass is its squared length.
                Core core = mirrored[site];
                HostMatrix.Multiply(new HostMatrix(state, count, core.LeftRank), core.Wide, new HostMatrix(products, count, core.Mode * core.RightRank));
                HostMatrix branches = new(products, count * core.Mode, core.RightRank);
                for (int point = 0; point < count; point++)
                {
                    for (int digit = 0; digit < core.Mode; digit++)
                    {
                        masses[digit] = TensorPrimitives.SumOfSquares<double>(branches.Row((point * core.Mode) + digit));
                    }

                    int chosen = digits[((start + point) * sites) + sites - 1 - site] = Choose(masses.AsSpan(0, core.Mode), random);
                    TensorPrimitives.Multiply<double>(
                        branches.Row((point * core.Mode) + chosen), masses[chosen] > 0 ? 1 / Math.Sqrt(masses[chosen]) : 0, state.AsSpan(point * core.RightRank, core.RightRank));
                }
            }
        }
    }

    /// <summary>An index drawn in proportion to the masses; a uniform one if all are zero.</summary>
    public static int Choose(ReadOnlySpan<double> masses, Random random)
    {
        double total = TensorPrimitives.Sum(masses), left = random.NextDouble() * total;
        int index = total > 0 ? 0 : random.Next(masses.Length);
        while (total > 0 && index < masses.Length - 1 && (left -= masses[index]) >= 0)
        {
            index++;
        }

        return index;
    }
}
