using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Inspection;

/// <summary>Draws entries in proportion to their value or its square, a digit at a time from the last site to the first.</summary>
/// <param name="mirrored">The cores in that order.</param>
/// <param name="sums">After each core, the sum over all digits still to come; null for squares, where those cores are orthonormal.</param>
internal sealed class MassSampler(Core[] mirrored, double[][]? sums)
{
    private const int PointsInTile = 128;

    public static MassSampler OfSquares(TensorTrain train, CancellationToken cancellation) => new(train.MirroredOrthogonal(cancellation).Cores, null);

    public static MassSampler OfDensity(TensorTrain train)
    {
        Core[] cores = train.Balanced.Cores;
        double[][] sums = new double[cores.Length][];
        sums[^1] = [1];
        for (int site = 0; site < cores.Length - 1; site++)
        {
            double[] repeated = [.. sums[^(site + 1)].SelectMany(sum => Enumerable.Repeat(sum, cores[site].Mode))];
            ExactAlgebra.TakeExponent(sums[^(site + 2)] = (new HostMatrix(repeated, 1, repeated.Length) * cores[site].Tall).Values);
        }

        return new MassSampler([.. Enumerable.Reverse(cores).Select(core => core.Mirrored())], sums);
    }

    /// <summary>Fills whole points' digits, one point after another.</summary>
    public void Draw(Random random, Span<int> digits)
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
                Core core = mirrored[site];
                HostMatrix.Multiply(new HostMatrix(state, count, core.LeftRank), core.Wide, new HostMatrix(products, count, core.Mode * core.RightRank));
                HostMatrix branches = new(products, count * core.Mode, core.RightRank);
                for (int point = 0; point < count; point++)
                {
                    // A mass below zero is the train's error, and counts as none.
                    for (int digit = 0; digit < core.Mode; digit++)
                    {
                        ReadOnlySpan<double> branch = branches.Row((point * core.Mode) + digit);
                        masses[digit] = Math.Max(0, TensorPrimitives.Dot(branch, sums is null ? branch : sums[site]));
                    }

                    int chosen = digits[((start + point) * sites) + sites - 1 - site] = Choose(masses.AsSpan(0, core.Mode), random);
                    double size = sums is null ? Math.Sqrt(masses[chosen]) : masses[chosen];
                    TensorPrimitives.Multiply<double>(branches.Row((point * core.Mode) + chosen), size > 0 ? 1 / size : 0, state.AsSpan(point * core.RightRank, core.RightRank));
                }
            }
        }
    }

    /// <summary>An index drawn in proportion to the masses; a uniform one if all are zero.</summary>
    private static int Choose(ReadOnlySpan<double> masses, Random random)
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
