using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Evaluates a train at a stream of points. On a GPU the cores are uploaded once, and a batch of points is one launch.
/// </summary>
internal static class BulkEvaluation
{
    private const int DigitsInBatch = 1 << 21;
    private const int PointsInChain = 256;

    public static IEnumerable<WideNumber> Run(
        TensorTrain train,
        Grid grid,
        IEnumerable<double[]> points,
        Device device,
        CancellationToken cancellation
    )
    {
        int sites = train.SiteCount;
        using TrainEngine engine = new(device, WorkspaceLimits.Default, cancellation);
        DeviceTrain? resident = engine.Workspace.WaitsAreCostly ? engine.Upload(train.Balanced) : null;
        int[] digits = [];
        int batchSize = Math.Max(PointsInChain, DigitsInBatch / Math.Max(sites, train.MaxRank));
        foreach (double[][] batch in points.Chunk(batchSize))
        {
            cancellation.ThrowIfCancellationRequested();
            if (digits.Length != batch.Length * sites)
            {
                digits = new int[batch.Length * sites];
            }

            for (int point = 0; point < batch.Length; point++)
            {
                grid.WriteDigits(batch[point], digits.AsSpan(point * sites, sites));
            }

            // The kernel does not rescale its partial products, so the host does the rare batch that overflows there.
            WideNumber[]? values = resident is null ? null : OnDevice(engine.Workspace, resident, digits, batch.Length);
            if (values is null || !Array.TrueForAll(values, value => double.IsFinite(value.Mantissa)))
            {
                values = Evaluation.Wide(train.Balanced, digits, cancellation);
            }

            foreach (WideNumber value in values)
            {
                yield return value;
            }
        }
    }

    /// <summary>
    /// The product of the cores, without the train's exponent, at the points whose digits are a table's rows.
    /// </summary>
    public static double[] OnDevice(Workspace workspace, DeviceTrain train, DeviceMatrix table)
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

    private static WideNumber[] OnDevice(Workspace workspace, DeviceTrain train, int[] digits, int count)
    {
        double[] entries = Array.ConvertAll(digits, digit => (double)digit);
        DeviceMatrix table = workspace.Upload(entries, count, train.Cores.Length);
        double[] values = OnDevice(workspace, train, table);
        workspace.Release(table);
        return Array.ConvertAll(values, value => new WideNumber(value, train.Exponent));
    }
}
