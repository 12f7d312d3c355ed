using System.Runtime.CompilerServices;
using Qtt.Devices.Cpu;
using Qtt.Grids;

namespace Qtt.Trains;

/// <summary>A batch of points on its way through a train: a row for each, in the order of the last sort.</summary>
internal sealed class PartialProducts : IDisposable
{
    // Balanced cores cannot carry a partial product out of range in so few sites.
    private const int SitesBetweenRescales = 32;

    private readonly PointBatch points;
    private readonly long exponent;
    private readonly int width;
    private readonly Borrowed<int> keysOfPoints;
    private readonly Borrowed<int> keysOfRows;
    private Borrowed<double> rows;
    private Borrowed<double> spareRows;
    private Borrowed<int> pointOfRow;
    private Borrowed<int> sparePoints;
    private long[]? shifts;
    private bool isSorted;

    public PartialProducts(MergedTrain train, PointBatch points)
    {
        this.points = points;
        exponent = train.Exponent;
        width = train.Tables[^1].First.Columns;
        rows = new(checked(points.Count * train.Widest));
        spareRows = new(points.Count * train.Widest);
        keysOfPoints = new(points.Count);
        keysOfRows = new(points.Count);
        pointOfRow = new(points.Count);
        sparePoints = new(points.Count);
        Run(train.Tables);
    }

    /// <summary>The entries, in the order of the points: one for each index of the last bond.</summary>
    public void CopyTo(Span<WideNumber> values)
    {
        for (int row = 0; row < points.Count; row++)
        {
            int point = pointOfRow.Array[row];
            for (int index = 0; index < width; index++)
            {
                double entry = rows.Array[(row * width) + index];
                values[(point * width) + index] = new WideNumber(entry, exponent + (shifts?[point] ?? 0));
            }
        }
    }

    /// <summary>The same, as the nearest doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Span<double> values)
    {
        double scale = new WideNumber(1, exponent).ToDouble();
        bool isPlain = double.IsNormal(scale);
        for (int row = 0; row < points.Count; row++)
        {
            int point = pointOfRow.Array[row];
            long shift = shifts?[point] ?? 0;
            for (int index = 0; index < width; index++)
            {
                double entry = rows.Array[(row * width) + index];
                values[(point * width) + index] =
                    isPlain && shift == 0 ? scale * entry : new WideNumber(entry, exponent + shift).ToDouble();
            }
        }
    }

    public void Dispose()
    {
        rows.Dispose();
        spareRows.Dispose();
        keysOfPoints.Dispose();
        keysOfRows.Dispose();
        pointOfRow.Dispose();
        sparePoints.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(SiteTable[] tables)
    {
        Span<int> order = pointOfRow.Span;
        for (int row = 0; row < order.Length; row++)
        {
            order[row] = row;
        }

        rows.Span[..points.Count].Fill(1);
        int sinceRescale = 0;
        foreach (ref readonly SiteTable table in tables.AsSpan())
        {
            if (sinceRescale >= SitesBetweenRescales)
            {
                Rescale(table.First.Rows);
                sinceRescale = 0;
            }

            sinceRescale += table.Modes.Length;
            if (table.IsDoneApart(points.Count))
            {
                MultiplyApart(table);
            }
            else
            {
                MultiplyInGroups(table);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> KeysOfRows(in SiteTable table)
    {
        points.Read(table.Sites, table.Modes, keysOfPoints.Array);
        if (!isSorted)
        {
            return keysOfPoints.Span;
        }

        Span<int> keys = keysOfRows.Span;
        for (int row = 0; row < keys.Length; row++)
        {
            keys[row] = keysOfPoints.Array[pointOfRow.Array[row]];
        }

        return keys;
    }

    private void MultiplyApart(in SiteTable table)
    {
        HostMatrix before = new(rows.Array, points.Count, table.First.Rows);
        HostMatrix after = new(spareRows.Array, points.Count, table.First.Columns);
        ((CpuDevice)Device.Cpu).MultiplyRows(before, table.First, table.Step, KeysOfRows(table), after);
        (rows, spareRows) = (spareRows, rows);
    }

    /// <summary>A counting sort brings each key's rows together, and they are then one product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyInGroups(in SiteTable table)
    {
        Span<int> keys = KeysOfRows(table);
        Span<int> ends = stackalloc int[table.KeyCount + 1];
        foreach (int key in keys)
        {
            ends[key + 1]++;
        }

        for (int key = 1; key < ends.Length; key++)
        {
            ends[key] += ends[key - 1];
        }

        int rank = table.First.Rows;
        for (int row = 0; row < keys.Length; row++)
        {
            int place = ends[keys[row]]++;
            sparePoints.Array[place] = pointOfRow.Array[row];
            rows.Array.AsSpan(row * rank, rank).CopyTo(spareRows.Array.AsSpan(place * rank));
        }

        (pointOfRow, sparePoints) = (sparePoints, pointOfRow);
        isSorted = true;
        HostMatrix before = new(spareRows.Array, points.Count, rank);
        HostMatrix after = new(rows.Array, points.Count, table.First.Columns);
        int start = 0;
        for (int key = 0; key < table.KeyCount; start = ends[key++])
        {
            if (ends[key] - start is > 0 and int size)
            {
                HostMatrix.Multiply(before.RowRange(start, size), table.At(key), after.RowRange(start, size));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rescale(int rank)
    {
        for (int row = 0; row < points.Count; row++)
        {
            if (ExactAlgebra.TakeExtremeExponent(rows.Array.AsSpan(row * rank, rank)) is not 0 and int shift)
            {
                shifts ??= new long[points.Count];
                shifts[pointOfRow.Array[row]] += shift;
            }
        }
    }
}
