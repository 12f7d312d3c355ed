using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Inspection;

/// <summary>
/// Draws entries in proportion to their value or its square, a digit at a time from the last site to the first.
/// </summary>
/// <param name="mirrored">The cores in that order.</param>
/// <param name="sums">
/// After each core, the sum over all digits still to come; null for squares, where those cores are orthonormal.
/// </param>
internal sealed class MassSampler(Core[] mirrored, double[][]? sums)
{
    private const int PointsInTile = 128;

    public static MassSampler OfSquares(TensorTrain train, CancellationToken cancellation) =>
        new(train.MirroredOrthogonal(cancellation).Cores, null);

    public static MassSampler OfDensity(TensorTrain train)
    {
        Core[] cores = train.Balanced.Cores;
        double[][] sums = new double[cores.Length][];
        sums[^1] = [1];
        for (int site = 0; site < cores.Length - 1; site++)
        {
            Core core = cores[site];
            double[] repeated = [.. sums[^(site + 1)].SelectMany(sum => Enumerable.Repeat(sum, core.Mode))];
            double[] next = (new HostMatrix(repeated, 1, repeated.Length) * core.Tall).Values;
            ExactAlgebra.TakeExponent(next);
            sums[^(site + 2)] = next;
        }

        return new MassSampler(Core.Mirrored(cores), sums);
    }

    /// <summary>Fills whole points' digits, one point after another.</summary>
    public void Draw(Random random, Span<int> digits)
    {
        int sites = mirrored.Length;
        int total = digits.Length / sites;
        double[] masses = new double[mirrored.Max(core => core.Mode)];
        double[] state = new double[PointsInTile * mirrored.Max(core => core.RightRank)];
        double[] products = new double[PointsInTile * mirrored.Max(core => core.Mode * core.RightRank)];
        for (int start = 0; start < total; start += PointsInTile)
        {
            int count = Math.Min(PointsInTile, total - start);
            state.AsSpan(0, count).Fill(1);
            for (int site = 0; site < sites; site++)
            {
                Core core = mirrored[site];
                HostMatrix prefixes = new(state, count, core.LeftRank);
                HostMatrix.Multiply(prefixes, core.Wide, new HostMatrix(products, count, core.Mode * core.RightRank));
                HostMatrix branches = new(products, count * core.Mode, core.RightRank);
                for (int point = 0; point < count; point++)
                {
                    int firstBranch = point * core.Mode;
                    for (int digit = 0; digit < core.Mode; digit++)
                    {
                        // A mass below zero is the train's error, and counts as none.
                        ReadOnlySpan<double> branch = branches.Row(firstBranch + digit);
                        masses[digit] = Math.Max(0, Summed.Products(branch, sums is null ? branch : sums[site]));
                    }

                    int chosen = Choose(masses.AsSpan(0, core.Mode), random);
                    digits[((start + point) * sites) + sites - 1 - site] = chosen;

                    double size = sums is null ? Math.Sqrt(masses[chosen]) : masses[chosen];
                    Span<double> next = state.AsSpan(point * core.RightRank, core.RightRank);
                    double scale = size > 0 ? 1 / size : 0;
                    TensorPrimitives.Multiply<double>(branches.Row(firstBranch + chosen), scale, next);
                }
            }
        }
    }

    /// <summary>An index drawn in proportion to the masses; a uniform one if all are zero.</summary>
    private static int Choose(ReadOnlySpan<double> masses, Random random)
    {
        double total = Summed.Magnitudes(masses);
        double drawn = random.NextDouble() * total;
        if (!(total > 0))
        {
            return random.Next(masses.Length);
        }

        int index = 0;
        double left = drawn - masses[0];
        while (left >= 0 && index < masses.Length - 1)
        {
            index++;
            left -= masses[index];
        }

        return index;
    }
}
