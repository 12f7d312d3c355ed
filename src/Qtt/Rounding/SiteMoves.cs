using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Reorders a train's sites by swapping neighbours, each time in an orthogonal gauge and dropping round-off alone.
/// </summary>
internal static class SiteMoves
{
    /// <summary>The train whose site i is this one's site order[i].</summary>
    public static BalancedTrain Permute(TensorTrain train, int[] order)
    {
        using TrainEngine engine = new(Device.Cpu, WorkspaceLimits.Default, CancellationToken.None);
        BalancedTrain start = engine.UploadOrthogonal(train.Balanced).Download();
        Core[] cores = start.Cores;
        int[] places = new int[order.Length];
        foreach ((int place, int site) in order.Index())
        {
            places[site] = place;
        }

        // A cocktail sort: the centre of the gauge travels with the comparisons.
        for (bool leftward = true; !places.SequenceEqual(places.Order()); leftward = !leftward)
        {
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
                (behind, ahead) = Resplit(engine.Workspace, behind, ahead, swap, cores.Length);
                cores[site] = leftward ? ahead.Mirrored() : behind;
                cores[site + 1] = leftward ? behind.Mirrored() : ahead;
            }
        }

        return engine.UploadOrthogonal(BalancedTrain.Of(cores, start.Exponent)).Download();
    }

    /// <summary>
    /// The pair with its digits swapped or not, split so that the first core is orthonormal in the mean.
    /// </summary>
    private static (Core First, Core Second) Resplit(Workspace workspace, Core a, Core b, bool swap, int sites)
    {
        HostMatrix pair = a.Tall * b.Wide;
        int first = swap ? b.Mode : a.Mode;
        int second = swap ? a.Mode : b.Mode;
        Core joined = Core.Of(a.LeftRank * first, second, b.RightRank, JoinedEntry);
        DeviceMatrix matrix = workspace.Upload(joined.Values, joined.LeftRank, second * b.RightRank);
        Cut cut = new(0, Precision.NoiseFloor(sites));
        (DeviceMatrix basis, DeviceMatrix weights, Outcome outcome) = workspace.Split(Factorization.Qr, matrix, cut);
        HostMatrix rows = new(workspace.Download(basis), outcome.Rank, joined.LeftRank);
        Core rest = new(outcome.Rank, second, b.RightRank, workspace.Download(weights));
        workspace.Release(matrix, basis, weights);
        double scale = Math.Sqrt(first);
        return (Core.Of(a.LeftRank, first, outcome.Rank, BasisEntry), rest.Scaled(1 / scale));

        double JoinedEntry(int row, int digit, int right)
        {
            if (!swap)
            {
                return pair[row, (digit * b.RightRank) + right];
            }

            (int left, int digitOfB) = Math.DivRem(row, first);
            return pair[(left * a.Mode) + digit, (digitOfB * b.RightRank) + right];
        }

        double BasisEntry(int left, int digit, int right) => scale * rows[right, (left * first) + digit];
    }
}
