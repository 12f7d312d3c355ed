using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>Reorders a train's sites by swapping neighbours, each time in an orthogonal gauge and dropping round-off alone.</summary>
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
                (places[site], places[site + 1]) = swap ? (places[site + 1], places[site]) : (places[site], places[site + 1]);
                (Core behind, Core ahead) = leftward
                    ? Resplit(engine.Workspace, cores[site + 1].Mirrored(), cores[site].Mirrored(), swap, cores.Length)
                    : Resplit(engine.Workspace, cores[site], cores[site + 1], swap, cores.Length);
                (cores[site], cores[site + 1]) = leftward ? (ahead.Mirrored(), behind.Mirrored()) : (behind, ahead);
            }
        }

        return engine.UploadOrthogonal(BalancedTrain.Of(cores, start.Exponent)).Download();
    }

    /// <summary>The pair with its digits swapped or not, split so that the first core is orthonormal in the mean.</summary>
    private static (Core First, Core Second) Resplit(Workspace workspace, Core a, Core b, bool swap, int sites)
    {
        HostMatrix pair = a.Tall * b.Wide;
        (int first, int second) = swap ? (b.Mode, a.Mode) : (a.Mode, b.Mode);
        Core joined = Core.Of(a.LeftRank * first, second, b.RightRank, (row, digit, right) =>
            swap ? pair[(row / first * a.Mode) + digit, (row % first * b.RightRank) + right] : pair[row, (digit * b.RightRank) + right]);
        DeviceMatrix matrix = workspace.Upload(joined.Values, joined.LeftRank, second * b.RightRank);
        (DeviceMatrix basis, DeviceMatrix weights, Outcome outcome) = workspace.Split(Factorization.Qr, matrix, new Cut(0, Precision.NoiseFloor(sites)));
        HostMatrix rows = new(workspace.Download(basis), outcome.Rank, joined.LeftRank);
        Core rest = new(outcome.Rank, second, b.RightRank, workspace.Download(weights));
        workspace.Release(matrix, basis, weights);
        double scale = Math.Sqrt(first);
        return (Core.Of(a.LeftRank, first, outcome.Rank, (left, digit, right) => scale * rows[right, (left * first) + digit]), rest.Scaled(1 / scale));
    }
}
