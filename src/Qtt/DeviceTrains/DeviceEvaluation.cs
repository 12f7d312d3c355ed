using Qtt.Devices;

namespace Qtt.DeviceTrains;

/// <summary>Evaluates a train where it is, at many points in one launch.</summary>
internal static class DeviceEvaluation
{
    public const int PointsInChain = 256;

    /// <summary>
    /// The product of the cores, without the train's exponent, at the points whose digits are a table's rows.
    /// </summary>
    public static double[] Run(Workspace workspace, DeviceTrain train, DeviceMatrix table)
    {
        int sites = train.Cores.Length;
        int count = table.Rows;
        int widest = train.MaxRank;
        int chains = (count + PointsInChain - 1) / PointsInChain;
        DeviceMatrix results = workspace.Allocate(count, 1);
        workspace.Batch(chains, flops: 2.0 * table.Count * widest * widest, QueueChain);
        double[] values = workspace.Download(results);
        workspace.Release(results);
        return values;

        void QueueChain(int chain)
        {
            int start = chain * PointsInChain;
            int rows = Math.Min(PointsInChain, count - start);
            DeviceMatrix buffers = workspace.Allocate(2, (long)rows * widest);
            DeviceMatrix state = workspace.Ones(rows, 1);
            foreach ((int site, DeviceCore core) in train.Cores.Index())
            {
                DeviceMatrix next =
                    site == sites - 1
                        ? results.RowRange(start, rows)
                        : buffers.RowRange(site % 2, 1).Reshaped(rows, core.RightRank);
                DeviceMatrix digits = table.RowRange(start, rows).ColumnRange(site, 1);
                workspace.Gather(state, core.Slice(0), core.DigitStride, digits, next, 1 / train.Sites[site]);
                state = next;
            }

            workspace.Release(buffers);
        }
    }
}
