using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>
/// A core on the host, row-major in (left, digit, right). It is not changed once it is part of a train.
/// </summary>
internal sealed class Core(int leftRank, int mode, int rightRank, double[] values)
{
    public Core(int leftRank, int mode, int rightRank)
        : this(leftRank, mode, rightRank, new double[CheckedCount(leftRank, mode, rightRank)]) { }

    public int LeftRank { get; } = leftRank;

    public int Mode { get; } = mode;

    public int RightRank { get; } = rightRank;

    public double[] Values { get; } = values;

    /// <summary>left × (digit, right).</summary>
    public HostMatrix Wide => new(Values, LeftRank, Mode * RightRank);

    /// <summary>(left, digit) × right.</summary>
    public HostMatrix Tall => new(Values, LeftRank * Mode, RightRank);

    public ref double this[int left, int digit, int right] => ref Values[(((left * Mode) + digit) * RightRank) + right];

    public static Core Of(int leftRank, int mode, int rightRank, Func<int, int, int, double> entry)
    {
        Core core = new(leftRank, mode, rightRank);
        int index = 0;
        for (int left = 0; left < leftRank; left++)
        {
            for (int digit = 0; digit < mode; digit++)
            {
                for (int right = 0; right < rightRank; right++)
                {
                    core.Values[index++] = entry(left, digit, right);
                }
            }
        }

        return core;
    }

    /// <summary>The core that passes a bond through a site on which the function does not depend.</summary>
    public static Core Identity(int rank, int mode) => Of(rank, mode, rank, (left, _, right) => left == right ? 1 : 0);

    /// <summary>The cores of a train read from right to left.</summary>
    public static Core[] Mirrored(IEnumerable<Core> cores) => [.. cores.Reverse().Select(core => core.Mirrored())];

    public static int CheckedCount(long leftRank, long mode, long rightRank)
    {
        if ((double)leftRank * mode * rightRank > Array.MaxLength)
        {
            throw new QttInputException(
                $"a core of shape ({leftRank}, {mode}, {rightRank}) is too large; round the operands first, or use TrainSum"
            );
        }

        return (int)(leftRank * mode * rightRank);
    }

    /// <summary>left × right, for one digit.</summary>
    public HostMatrix Slice(int digit) => new(Values, digit * RightRank, LeftRank, RightRank, Mode * RightRank, 1);

    /// <summary>An array of its shape, given the entry for each place in <see cref="Values"/>.</summary>
    public T[,,] Shaped<T>(Func<int, T> entryAt)
    {
        T[,,] array = new T[LeftRank, Mode, RightRank];
        for (int index = 0; index < Values.Length; index++)
        {
            (int row, int right) = Math.DivRem(index, RightRank);
            array[row / Mode, row % Mode, right] = entryAt(index);
        }

        return array;
    }

    public Core Scaled(double factor)
    {
        Core scaled = new(LeftRank, Mode, RightRank);
        TensorPrimitives.Multiply(Values, factor, scaled.Values);
        return scaled;
    }

    /// <summary>The core times a matrix; a column ends the train.</summary>
    public Core ClosedBy(HostMatrix matrix) => new(LeftRank, Mode, matrix.Columns, (Tall * matrix).Values);

    /// <summary>The core of the train read from right to left.</summary>
    public Core Mirrored()
    {
        Core mirrored = new(RightRank, Mode, LeftRank);
        int index = 0;
        for (int left = 0; left < LeftRank; left++)
        {
            for (int digit = 0; digit < Mode; digit++)
            {
                for (int right = 0; right < RightRank; right++)
                {
                    mirrored[right, digit, left] = Values[index++];
                }
            }
        }

        return mirrored;
    }
}
