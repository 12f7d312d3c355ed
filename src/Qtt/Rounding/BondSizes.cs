using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// At a bond, a train is a sum of products of a function of the prefix and one of the suffix. These are each product's
/// sizes, relative to the train's own.
/// </summary>
/// <param name="Squares">Its mean square.</param>
/// <param name="Peaks">Its largest size, as far as a search finds it.</param>
internal sealed record BondSizes(double[] Squares, double[] Peaks)
{
    /// <summary>For each bond, the two ends included.</summary>
    public static BondSizes[] Of(Core[] cores)
    {
        BondSizes[] left = OfPrefixes(cores);
        BondSizes[] right = OfPrefixes(Core.Mirrored(cores));
        BondSizes whole = left[^1];
        static double[] Joined(double[] first, double[] second, double total) =>
            [.. first.Zip(second, (a, b) => total > 0 ? a * b / total : 0)];

        return
        [
            .. left.Zip(Enumerable.Reverse(right), (a, b) =>
                new BondSizes(Joined(a.Squares, b.Squares, whole.Squares[0]), Joined(a.Peaks, b.Peaks, whole.Peaks[0]))
            ),
        ];
    }

    /// <summary>The search follows, for each index of a bond, the prefixes at which it is highest and lowest.</summary>
    private static BondSizes[] OfPrefixes(Core[] cores)
    {
        List<BondSizes> sizes = [new BondSizes([1], [1])];
        HostMatrix gram = new([1], 1, 1);
        HostMatrix beam = new([1], 1, 1);
        foreach (Core core in cores)
        {
            gram = core.Tall.Transposed * (gram * core.Wide).Reshaped(core.Tall.Rows, core.RightRank);
            TensorPrimitives.Divide(gram.Values, core.Mode, gram.Values);
            int[] indices = [.. Enumerable.Range(0, core.RightRank)];
            HostMatrix branches = (beam * core.Wide).Reshaped(beam.Rows * core.Mode, core.RightRank);
            HostMatrix byIndex = branches.Transposed.Picked(indices, [.. Enumerable.Range(0, branches.Rows)]);
            IEnumerable<int> highest = indices.Select(index => TensorPrimitives.IndexOfMax<double>(byIndex.Row(index)));
            IEnumerable<int> lowest = indices.Select(index => TensorPrimitives.IndexOfMin<double>(byIndex.Row(index)));
            beam = branches.Picked([.. highest.Union(lowest)], indices);

            double[] squares = Array.ConvertAll(indices, index => Math.Abs(gram[index, index]));
            double PeakOf(int index) => Math.Abs(TensorPrimitives.MaxMagnitude<double>(byIndex.Row(index)));
            sizes.Add(
                new(squares, Array.ConvertAll(indices, index => Math.Max(PeakOf(index), Math.Sqrt(squares[index]))))
            );
        }

        return [.. sizes];
    }
}
