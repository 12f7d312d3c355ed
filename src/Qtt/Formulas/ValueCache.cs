using System.Numerics;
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
    // At most 16 MiB of rows, and a table of 1 MiB, which stays in a processor's cache.
    private const int MostDoubles = 1 << 21;
    private const int MostRowsOfAny = 1 << 17;
    private const int FewestRows = 256;

    // With fewer hits than one for so many rows, the searches only slow a cheap function down.
    private const int RowsPerHit = 8;

    // 2⁶⁴ over the golden ratio (Knuth's multiplicative hashing).
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    private double[] knownPoints = [];
    private double[] knownValues = [];

    // A row's number plus one, or 0 if free. It is probed linearly, and is at most half full.
    private int[] table = [];
    private int rows;
    private long hits;

    public int MostRows { get; } = Math.Min(MostRowsOfAny, MostDoubles / (dimensions + parts));

    /// <summary>Whether it saved few calls before it was last full.</summary>
    public bool SeldomHits { get; private set; }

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
        for (int point = 0; point < count; point++)
        {
            found.Array[point] = RowOf(points.Slice(point * dimensions, dimensions));
        }

        hits += count - (rows - firstNew);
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
            Clear();
            throw;
        }
    }

    /// <summary>The point's row, which is added if it has none.</summary>
    private int RowOf(ReadOnlySpan<double> point)
    {
        int slot = SlotOf(point);
        if (table[slot] == 0)
        {
            point.CopyTo(knownPoints.AsSpan(rows * dimensions));
            rows++;
            table[slot] = rows;
        }

        return table[slot] - 1;
    }

    /// <summary>The slot that holds the point, or the free one that would.</summary>
    private int SlotOf(ReadOnlySpan<double> point)
    {
        ReadOnlySpan<ulong> bits = MemoryMarshal.Cast<double, ulong>(point);
        ulong hash = 0;
        foreach (ulong coordinate in bits)
        {
            // A grid's coordinates differ in their high bits, which a product alone would not spread.
            hash = (BitOperations.RotateLeft(hash, 32) ^ coordinate ^ (coordinate >> 32)) * Mixer;
        }

        int slot = (int)(hash >> (64 - int.Log2(table.Length)));
        while (table[slot] != 0 && !bits.SequenceEqual(MemoryMarshal.Cast<double, ulong>(PointAt(table[slot] - 1))))
        {
            slot = (slot + 1) & (table.Length - 1);
        }

        return slot;
    }

    private ReadOnlySpan<double> PointAt(int row) => knownPoints.AsSpan(row * dimensions, dimensions);

    private void MakeRoom(int count)
    {
        if (rows + count > MostRows)
        {
            SeldomHits = hits * RowsPerHit < rows;
            Clear();
        }

        if (rows + count <= Capacity)
        {
            return;
        }

        int capacity = Math.Min(MostRows, Math.Max(FewestRows, 4 * (rows + count)));
        Array.Resize(ref knownPoints, capacity * dimensions);
        Array.Resize(ref knownValues, capacity * parts);
        table = new int[BitOperations.RoundUpToPowerOf2(2 * (uint)capacity)];
        for (int row = 0; row < rows; row++)
        {
            table[SlotOf(PointAt(row))] = row + 1;
        }
    }

    private void Clear()
    {
        Array.Clear(table);
        rows = 0;
        hits = 0;
    }
}
