using Qtt.Devices;

namespace Qtt.IO;

/// <summary>Refuses the sizes that a file declares before any memory is given to them.</summary>
internal sealed class SizeLimit(long fileBytes)
{
    // Deflate cannot shrink data by more than about 1032 times.
    private const long LargestCompression = 1100;

    private double declared;

    public static int Cores(long count) =>
        count is >= 1 and <= Grid.MaxSites
            ? (int)count
            : throw new InvalidDataException($"it declares {count} cores, but a train has 1 to {Grid.MaxSites}");

    /// <summary>An array's shape, if the file could hold it beside those before, and the memory could too.</summary>
    public int[] Admit(string name, IReadOnlyList<ulong> shape)
    {
        double count = shape.Aggregate(1.0, (product, length) => product * length);
        declared += count;
        if (ProblemWith(count) is { } problem)
        {
            throw new InvalidDataException($"{name} declares the shape ({string.Join(", ", shape)}), {problem}");
        }

        return [.. shape.Select(length => (int)length)];
    }

    private string? ProblemWith(double count)
    {
        if (count == 0)
        {
            return "which is empty";
        }

        if (declared > LargestCompression * fileBytes)
        {
            return $"more than a file of {fileBytes} bytes can hold";
        }

        if (count > TensorTrain.MaxDenseEntries)
        {
            return $"above the limit of {TensorTrain.MaxDenseEntries} values";
        }

        return 3 * sizeof(double) * declared > WorkspaceLimits.MachineBytes ? "more than there is memory for" : null;
    }
}
