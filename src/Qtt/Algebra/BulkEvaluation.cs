using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Algebra;

/// <summary>
/// Evaluates a train at a stream of points. On a GPU the cores are uploaded once, and a batch of points is one launch.
/// </summary>
internal static class BulkEvaluation
{
    private const int DigitsInBatch = 1 << 21;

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
        int batchSize = Math.Max(DeviceEvaluation.PointsInChain, DigitsInBatch / Math.Max(sites, train.MaxRank));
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

    private static WideNumber[] OnDevice(Workspace workspace, DeviceTrain train, int[] digits, int count)
    {
        double[] entries = Array.ConvertAll(digits, digit => (double)digit);
        DeviceMatrix table = workspace.Upload(entries, count, train.Cores.Length);
        double[] values = DeviceEvaluation.Run(workspace, train, table);
        workspace.Release(table);
        return Array.ConvertAll(values, value => new WideNumber(value, train.Exponent));
    }
}
