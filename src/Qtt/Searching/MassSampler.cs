using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;
using Qtt.Grids;
using Qtt.Trains;

namespace Qtt.Searching;

/// <summary>
/// Draws entries in proportion to their value or its square, a digit at a time from the last site to the first.
/// </summary>
/// <param name="cores">For squares, left-orthogonal ones.</param>
/// <param name="sums">For values, the sum over all digits left of each core.</param>
internal sealed class MassSampler(Core[] cores, double[][]? sums)
{
    private const int PointsInTile = 96;

    // One draw serves digits with up to so many values together, which leaves it most of its bits.
    private const double ValuesForOneDraw = 1 << 10;

    /// <summary>For squares, the logarithm of the train's RMS value.</summary>
    public double LogRms { get; private init; }

    public static MassSampler OfSquares(TensorTrain train, CancellationToken cancellation) =>
        OfSquares(train, Environment.ProcessorCount, cancellation);

    public static MassSampler OfSquares(TensorTrain train, int threads, CancellationToken cancellation)
    {
        (Core[] orthogonal, WideNumber rms) = train.LeftOrthogonal(threads, cancellation);
        return new(orthogonal, null) { LogRms = rms.Log };
    }

    public static MassSampler OfDensity(TensorTrain train)
    {
        Core[] cores = train.Balanced.Cores;
        double[][] sums = new double[cores.Length][];
        sums[0] = [1];
        for (int site = 0; site < cores.Length - 1; site++)
        {
            Core core = cores[site];
            double[] repeated = [.. sums[site].SelectMany(sum => Enumerable.Repeat(sum, core.Mode))];
            sums[site + 1] = (new HostMatrix(repeated, 1, repeated.Length) * core.Tall).Values;
            ExactAlgebra.TakeExponent(sums[site + 1]);
        }

        return new MassSampler(cores, sums);
    }

    /// <summary>Fills whole points' digits, one point after another.</summary>
    public void Draw(Random random, Span<int> digits)
    {
        int sites = cores.Length;
        using PointBatch points = Draw(digits.Length / sites, new FastRandom(random.NextInt64()));
        for (int point = 0; point < points.Count; point++)
        {
            points.CopyTo(point, digits.Slice(point * sites, sites));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PointBatch Draw(int count, FastRandom random)
    {
        PointBatch points = new(cores.Length, count);
        using Borrowed<double> states = new(PointsInTile * cores.Max(core => core.RightRank));
        using Borrowed<double> products = new(checked(PointsInTile * cores.Max(core => core.LeftRank * core.Mode)));
        int rows = 2 + cores.Max(core => core.Mode);
        using Borrowed<double> room = new(checked(PointsInTile * rows));
        for (int start = 0; start < count; start += PointsInTile)
        {
            int used = Math.Min(PointsInTile, count - start);
            int width = (used + 7) & -8;
            HostMatrix table = new(room.Array, rows, width);
            states.Span[..width].Fill(1);
            double served = double.PositiveInfinity;
            for (int site = cores.Length - 1; site >= 0; site--)
            {
                Core core = cores[site];
                served *= core.Mode;
                if (served > ValuesForOneDraw)
                {
                    random.Fill(table.Row(0));
                    served = core.Mode;
                }

                HostMatrix branches = new(products.Array, core.LeftRank * core.Mode, width);
                HostMatrix.Multiply(core.Tall, new HostMatrix(states.Array, core.RightRank, width), branches);
                HostMatrix next = new(states.Array, core.LeftRank, width);
                ((CpuDevice)Device.Cpu).ChooseBranches(branches, sums?[site], next, table);
                TensorPrimitives.ConvertToIntegerNative<double, int>(table.Row(1)[..used], points[site][start..]);
            }
        }

        return points;
    }
}
