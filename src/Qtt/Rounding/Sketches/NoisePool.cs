using Qtt.Devices;

namespace Qtt.Rounding;

/// <summary>Random matrices of unit variance, each from a random place in one pool of numbers on the device.</summary>
internal sealed class NoisePool(Workspace workspace)
{
    private readonly Random random = new(0);
    private DeviceMatrix noise;

    /// <summary>It is not to be written or released, and lasts until the next call.</summary>
    public DeviceMatrix Next(int rows, int columns)
    {
        int count = rows * columns;
        if (noise.Columns < 2 * count)
        {
            Refill(3 * count);
        }

        int alignedStart = random.Next(noise.Columns - count) & -8;
        return noise.ColumnRange(alignedStart, count).Reshaped(rows, columns);
    }

    private void Refill(int count)
    {
        if (noise.Columns > 0)
        {
            workspace.Release(noise);
        }

        double[] values = new double[count];
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = Math.Sqrt(3) * ((2 * random.NextDouble()) - 1);
        }

        noise = workspace.Upload(values, 1, values.Length);
    }
}
