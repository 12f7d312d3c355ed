using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Reorders a train's sites by swapping neighbours, each time in an orthogonal gauge and dropping round-off alone.
/// The gauge is that of <see cref="RarePoints"/>, so that what is dropped is round-off at every point.
/// </summary>
internal static class SiteMoves
{
    // The peak is needed only to within a factor of a few.
    private const int BeamWidth = 8;

    /// <summary>The train whose site i is this one's site order[i].</summary>
    public static BalancedTrain Permute(TensorTrain train, int[] order)
    {
        using TrainEngine engine = new(Device.Cpu, WorkspaceLimits.Default, CancellationToken.None);
        using DeviceTrain orthogonal = engine.UploadOrthogonal(train.Balanced, Precision.PointFactor);
        BalancedTrain start = orthogonal.Download();
        Core[] cores = start.Cores;
        double cap = CapFor(cores, orthogonal.Rms.InUnits(start.Exponent));
        int[] places = new int[order.Length];
        foreach ((int place, int site) in order.Index())
        {
            places[site] = place;
        }

        // A cocktail sort: the centre of the gauge travels with the comparisons.
        for (bool leftward = true; !places.SequenceEqual(places.Order()); leftward = !leftward)
        {
            RarePoints rare = new(engine.Workspace, cap);
            for (int step = 0; step < cores.Length - 1; step++)
            {
                int site = leftward ? cores.Length - 2 - step : step;
                bool swap = places[site] > places[site + 1];
                if (swap)
                {
                    (places[site], places[site + 1]) = (places[site + 1], places[site]);
                }

                Core behind = leftward ? cores[site + 1].Mirrored() : cores[site];
                Core ahead = leftward ? cores[site].Mirrored() : cores[site + 1];
                (behind, ahead) = Resplit(engine.Workspace, rare, behind, ahead, swap, cores.Length);
                cores[site] = leftward ? ahead.Mirrored() : behind;
                cores[site + 1] = leftward ? behind.Mirrored() : ahead;
            }
        }

        return engine.UploadOrthogonal(BalancedTrain.Of(cores, start.Exponent), Precision.PointFactor).Download();
    }

    /// <summary>A train whose peak is far above its RMS value may have bases that are as much larger there.</summary>
    private static double CapFor(Core[] leftOrthogonal, double rms)
    {
        double peak = PeakSearch.Follow(Core.Mirrored(leftOrthogonal), BeamWidth).Lengths[^1];
        double crest = peak > rms ? peak / rms : 1;
        SiteWeights sites = new([.. leftOrthogonal.Select(core => core.Mode)]);
        return PointwiseRounding.CapFor(Precision.PointFactor * crest, sites);
    }

    /// <summary>
    /// The pair with its digits swapped or not, split so that the first core is orthonormal in the weighted mean.
    /// </summary>
    private static (Core First, Core Second) Resplit(
        Workspace workspace,
        RarePoints rare,
        Core a,
        Core b,
        bool swap,
        int sites
    )
    {
        Core weighted = Weighted(workspace, rare, a);
        HostMatrix pair = weighted.Tall * b.Wide;
        int first = swap ? b.Mode : a.Mode;
        int second = swap ? a.Mode : b.Mode;
        Core joined = Core.Of(first * weighted.LeftRank, second, b.RightRank, JoinedEntry);
        DeviceMatrix matrix = workspace.Upload(joined.Values, joined.LeftRank, second * b.RightRank);
        Cut cut = new(0, Precision.NoiseFloor(sites));
        (DeviceMatrix basis, DeviceMatrix weights, Outcome outcome) = workspace.Split(Factorization.Qr, matrix, cut);
        basis = rare.Pass(basis, first);
        HostMatrix rows = new(workspace.Download(basis), outcome.Rank, first * a.LeftRank);
        Core rest = new(outcome.Rank, second, b.RightRank, workspace.Download(weights));
        workspace.Release(matrix, basis, weights);
        double scale = Math.Sqrt(first);
        return (Core.Of(a.LeftRank, first, outcome.Rank, BasisEntry), rest.Scaled(1 / scale));

        // The rows are (first digit, left).
        double JoinedEntry(int row, int secondDigit, int right)
        {
            (int firstDigit, int left) = Math.DivRem(row, weighted.LeftRank);
            int digitOfA = swap ? secondDigit : firstDigit;
            int digitOfB = swap ? firstDigit : secondDigit;
            return pair[(left * a.Mode) + digitOfA, (digitOfB * b.RightRank) + right];
        }

        double BasisEntry(int left, int digit, int right) => scale * rows[right, (digit * a.LeftRank) + left];
    }

    /// <summary>The centre of the gauge, with one more left index for each point that needs weight.</summary>
    private static Core Weighted(Workspace workspace, RarePoints rare, Core centre)
    {
        DeviceMatrix carry = workspace.Upload(centre.Values, centre.LeftRank, centre.Mode * centre.RightRank);
        if (rare.Weighted(carry) is { } weighted)
        {
            centre = new Core(weighted.Rows, centre.Mode, centre.RightRank, workspace.Download(weighted));
            workspace.Release(weighted);
        }

        workspace.Release(carry);
        return centre;
    }
}
