using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Qtt.Formulas;

/// <summary>
/// Remembers a function's values by the exact bits of their points, and starts afresh when it is full. New points go
/// side by side at the end of its rows, so that the function reads and writes them in place.
/// </summary>
/// <param name="function">Gets only the points that are not known, and each of them once.</param>
/// <param name="dimensions">The coordinates of a point.</param>
/// <param name="parts">The numbers in a value.</param>
internal sealed class ValueCache(BatchFunction function, int dimensions, int parts)
{
    // At most 512 MiB of rows.
    private const int MostDoubles = 1 << 26;
    private const int RowBits = 24;
    private const int FewestRows = 256;

    // Up to so many rows, it grows fourfold.
    private const int ManyRows = 1 << 17;

    // 2⁶⁴ over the golden ratio (Knuth's multiplicative hashing).
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    private double[] knownPoints = [];
    private double[] knownValues = [];

    // A tag and a row's number plus one, or 0 if free. It is probed linearly, and is at most half full.
    private int[] table = [];
    private int rows;

    public int MostRows { get; init; } = Math.Min((1 << RowBits) - 1, MostDoubles / (dimensions + parts));

    private int Capacity => knownValues.Length / parts;

    public void Evaluate(ReadOnlySpan<double> points, Span<double> values)
    {
        int count = values.Length / parts;
        if (count > MostRows)
        {
            function(points, values);
            return;
        }

        MakeRoom(count);
        int firstNew = rows;
        using Borrowed<int> found = new(count);
        FindRows(MemoryMarshal.Cast<double, ulong>(points), found.Span);
        EvaluateFrom(firstNew);
        for (int point = 0; point < count; point++)
        {
            for (int part = 0; part < parts; part++)
            {
                values[(point * parts) + part] = knownValues[(found.Array[point] * parts) + part];
            }
        }
    }

    private void EvaluateFrom(int first)
    {
        if (first == rows)
        {
            return;
        }

        try
        {
            function(
                knownPoints.AsSpan((first * dimensions)..(rows * dimensions)),
                knownValues.AsSpan((first * parts)..(rows * parts))
            );
        }
        catch
        {
            // The new rows have no values.
            Array.Clear(table);
            Refill(first);
            throw;
        }
    }

    /// <summary>Each point's row, which is added if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindRows(ReadOnlySpan<ulong> points, Span<int> found)
    {
        Span<ulong> known = MemoryMarshal.Cast<double, ulong>(knownPoints.AsSpan());
        int shift = 64 - int.Log2(table.Length);
        for (int index = 0; index < found.Length; index++)
        {
            ReadOnlySpan<ulong> point = points.Slice(index * dimensions, dimensions);
            ulong hash = HashOf(point);

            // An entry has some bits of its hash, so that few rows of other points are read.
            int tag = (int)hash >> RowBits << RowBits;
            int slot = (int)(hash >> shift);
            while (table[slot] != 0 && !Holds(table[slot] ^ tag, known, point))
            {
                slot = (slot + 1) & (table.Length - 1);
            }

            if (table[slot] == 0)
            {
                for (int axis = 0; axis < point.Length; axis++)
                {
                    known[(rows * dimensions) + axis] = point[axis];
                }

                rows++;
                table[slot] = tag | rows;
            }

            found[index] = (table[slot] ^ tag) - 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(ReadOnlySpan<ulong> point)
    {
        // A grid's coordinates differ in their high bits, which a product alone would not spread.
        ulong hash = 0;
        foreach (ulong coordinate in point)
        {
            hash = (hash ^ (hash >> 29) ^ coordinate ^ (coordinate >> 32)) * Mixer;
        }

        return hash;
    }

    /// <summary>The entry is without the point's tag, so it is a row's number only if that tag was its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Holds(int entry, ReadOnlySpan<ulong> known, ReadOnlySpan<ulong> point)
    {
        bool isSame = entry >> RowBits == 0;
        for (int axis = 0; isSame && axis < point.Length; axis++)
        {
            isSame = known[((entry - 1) * point.Length) + axis] == point[axis];
        }

        return isSame;
    }

    private void MakeRoom(int count)
    {
        if (rows + count > MostRows)
        {
            Array.Clear(table);
            rows = 0;
        }

        if (rows + count <= Capacity)
        {
            return;
        }

        int capacity = Math.Min(MostRows, Math.Max(FewestRows, (rows < ManyRows ? 4 : 2) * (rows + count)));
        Array.Resize(ref knownPoints, capacity * dimensions);
        Array.Resize(ref knownValues, capacity * parts);
        table = new int[BitOperations.RoundUpToPowerOf2(2 * (uint)capacity)];
        Refill(rows);
    }

    /// <summary>Each of the first rows is found to be new in the empty table, and takes its own place again.</summary>
    private void Refill(int count)
    {
        using Borrowed<int> places = new(count);
        rows = 0;
        FindRows(MemoryMarshal.Cast<double, ulong>(knownPoints.AsSpan(0, count * dimensions)), places.Span);
    }
}
