using System.Numerics.Tensors;
using Qtt.Calculus;
using Qtt.Devices.Cpu;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Regridding;

/// <summary>Sums along one variable, from its lower end.</summary>
internal static class Accumulation
{
    // Lines through a ridge or an oblique edge are all alike, so a few tell.
    private const int LinesTried = 4;

    // The estimates around a jump add up to 3 to 6 times its height, of which it can cost a half.
    private const double ShareOfEstimates = 0.5;

    /// <summary>
    /// Exactly, along a variable that ascends. The bond doubles: its first half holds the terms whose digits so far are
    /// the result's, and its second the sum of those before them.
    /// </summary>
    public static Section Summed(Section section, int axis, bool isInclusive)
    {
        Core[] cores = [.. section.Cores.Cores];
        int[] sites = section.SitesOf(axis);
        for (int site = sites[0]; site <= sites[^1]; site++)
        {
            Core core = cores[site];
            cores[site] =
                section.Places[site].Axis == axis
                    ? Doubled(core)
                    : ExactAlgebra.Kronecker(Core.Identity(2, core.Mode), core, Pairing.Hadamard);
        }

        Core first = cores[sites[0]];
        cores[sites[0]] = new Core(
            first.LeftRank / 2,
            first.Mode,
            first.RightRank,
            first.Values[..(first.Values.Length / 2)]
        );
        int rank = cores[sites[^1]].RightRank / 2;
        double Ending(int state, int right) => state == rank + right || (isInclusive && state == right) ? 1 : 0;

        cores[sites[^1]] = cores[sites[^1]].ClosedBy(HostMatrix.Of(2 * rank, rank, Ending));
        BalancedTrain sums = BalancedTrain.Of(cores, section.Cores.Exponent, isPaired: section.IsPaired);
        return section.With(sums, isPaired: section.IsPaired);
    }

    /// <summary>
    /// The mean magnitude of errors along a variable, as a function of the others. It is far below their RMS value
    /// where they fill only a few cells, as those of a jump do.
    /// </summary>
    public static Norms MeanAlong(Section errors, Grid grid, int axis, CancellationToken cancellation)
    {
        Grid layout = Grid.FromLayout(grid.Axes, errors.Places.Select(place => new[] { place }));
        TensorTrain train = new(errors.Rounded(0, cancellation).Cores, layout);
        MagnitudeSample Line(int[] point) => new(Lines.Through(train, point).Along(axis), cancellation);

        MagnitudeSample worst = Line(SkeletonSearch.Farthest(train, cancellation));
        IEnumerable<int[]> typical =
            grid.Dimensions == 1 ? [] : new MagnitudeSample(train, cancellation).Digits.Take(LinesTried);
        MagnitudeSample[] lines = [worst, .. typical.Select(Line)];
        WideNumber filled = WideNumber.Greatest(
            lines.Select(line => line.Rms.Sign == 0 ? default : line.MeanMagnitude.Over(line.Rms))
        );
        WideNumber largest = WideNumber.Greatest(lines.Select(line => line.MeanMagnitude));
        return new Norms(errors.Train.KnownRms.Times(filled), largest).Times(ShareOfEstimates);
    }

    private static Core Doubled(Core core)
    {
        int rank = core.RightRank;
        Core doubled = new(2 * core.LeftRank, core.Mode, 2 * rank);
        for (int left = 0; left < core.LeftRank; left++)
        {
            double[] sum = new double[rank];
            for (int digit = 0; digit < core.Mode; digit++)
            {
                Span<double> row = doubled.Slice(digit).Row(left);
                core.Slice(digit).Row(left).CopyTo(row);
                sum.CopyTo(row[rank..]);
                TensorPrimitives.Add(sum, row[..rank], sum);
            }

            for (int digit = 0; digit < core.Mode; digit++)
            {
                sum.CopyTo(doubled.Slice(digit).Row(core.LeftRank + left)[rank..]);
            }
        }

        return doubled;
    }
}
