using System.Numerics;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// A function of one variable as 2^Exponent times cores of moderate size, the most significant first. It is only read,
/// and so is spared the balancing of a train.
/// </summary>
internal sealed record Line(Axis Axis, Core[] Cores, long Exponent)
{
    public static Line Of(TensorTrain train) =>
        new(train.RequireGrid().Axes[0], train.Balanced.Cores, train.Balanced.Exponent);

    public TensorTrain ToTrain() => new(BalancedTrain.Of(Cores, Exponent), new Grid([Axis]));

    /// <summary>The values on a short stretch, in units of 2^Exponent.</summary>
    public double[] ValuesOn(Stretch stretch)
    {
        if (stretch.Count == Axis.Count)
        {
            return Evaluation.Dense(new BalancedTrain(Cores, 0));
        }

        // A row for each block that meets the stretch.
        HostMatrix rows = Scaled.One.Matrix;
        BigInteger size = Axis.Count;
        BigInteger first = 0;
        foreach (Core core in Cores)
        {
            size /= core.Mode;
            BigInteger low = stretch.First / size;
            int count = (int)(((stretch.End - 1) / size) - low) + 1;
            HostMatrix branches = (rows * core.Wide).Reshaped(rows.Rows * core.Mode, core.RightRank);
            rows = branches.RowRange((int)(low - (first * core.Mode)), count);
            first = low;
        }

        return rows.Values[rows.Offset..(rows.Offset + rows.Rows)];
    }
}
