namespace Qtt.Devices;

/// <summary>
/// Chooses rows that span the others, as a pivoted QR would. By their overlaps, most of that is products.
/// </summary>
internal static class SpanningRows
{
    // The overlaps of more rows than so many for each column would cost more than they save.
    private const int MostRowsForEachColumn = 4;

    // After so many steps, one product takes them off the overlaps. It is even, so that no pair is parted.
    private const int Panel = 32;

    // Steps that may stop early are looked at after the first panel, and then after so many.
    private const int StepsBetweenWaits = 4 * Panel;

    // Overlaps are good to round-off in the largest, so a squared distance far below that is noise.
    private const double Resolution = 1e-11;

    /// <summary>
    /// The numbers of as many real rows as there are columns, longest first, in a new row. Given a least squared
    /// distance, they are −1 once no row is so far from the span of the others. Nothing waits.
    /// </summary>
    public static DeviceMatrix All(Workspace workspace, in DeviceMatrix rows, double least = 0)
    {
        PivotGoal goal = least > 0 ? new(Enough: 0, least, Partner: 0) : PivotGoal.None;
        DeviceMatrix distances = Padded(workspace, 1, rows.Rows);
        DeviceMatrix pivots = workspace.Allocate(1, Math.Min(rows.Rows, rows.Columns));
        workspace.DotRows(rows, rows, distances);
        if (rows.Rows <= MostRowsForEachColumn * rows.Columns)
        {
            DeviceMatrix overlaps = RealOverlaps(workspace, rows);
            ByOverlaps(workspace, overlaps, distances, pivots, goal, waits: false);
            workspace.Release(overlaps);
        }
        else
        {
            ByEntries(workspace, rows, distances, pivots, goal);
        }

        workspace.Release(distances);
        return pivots;
    }

    /// <summary>
    /// The numbers of the fewest rows that leave a distance in all, but no more than their overlaps resolve. There is
    /// at least one.
    /// </summary>
    /// <param name="workspace">Holds the rows, real or complex.</param>
    /// <param name="rows">No more than there are columns.</param>
    /// <param name="squares">Their squared lengths.</param>
    /// <param name="distance">What may be left.</param>
    /// <param name="most">A cap on their number.</param>
    public static double[] Leading(
        Workspace workspace,
        in DeviceMatrix rows,
        ReadOnlySpan<double> squares,
        double distance,
        int most
    )
    {
        Workspace planes = workspace.Planes;
        int parts = workspace.Parts;
        int count = rows.Rows;
        DeviceMatrix overlaps = RealOverlaps(workspace, rows);
        double[] starts = new double[QuadsOf(overlaps.Rows)];
        for (int part = 0; part < parts; part++)
        {
            squares.CopyTo(starts.AsSpan(part * count));
        }

        double enough = Math.Min(parts * distance * distance, starts.Sum() / 2);
        PivotGoal goal = new(enough, Resolution * starts.Max(), Partner: parts > 1 ? count : 0);
        DeviceMatrix distances = planes.Upload(starts, 1, starts.Length).ColumnRange(0, overlaps.Rows);
        DeviceMatrix pivots = planes.Allocate(1, parts * most);
        double[] taken = ByOverlaps(planes, overlaps, distances, pivots, goal, waits: true);
        planes.Release(overlaps, distances, pivots);
        return [.. taken.Chunk(parts).Select(same => same[0] % count)];
    }

    private static DeviceMatrix RealOverlaps(Workspace workspace, in DeviceMatrix rows)
    {
        int size = workspace.Parts * rows.Rows;
        DeviceMatrix overlaps = Padded(workspace.Planes, size, size);
        if (workspace.Parts == 1)
        {
            workspace.Multiply(rows, rows.Transposed, overlaps);
            return overlaps;
        }

        using Held own = new(workspace.Overlaps(rows, rows), workspace);
        using Held acting = workspace.Acting(own.Matrix);
        workspace.Planes.Copy(acting.Matrix, overlaps);
        return overlaps;
    }

    /// <summary>If it waits, it ends with the goal, and returns the pivots that were taken.</summary>
    private static double[] ByOverlaps(
        Workspace workspace,
        in DeviceMatrix overlaps,
        in DeviceMatrix distances,
        in DeviceMatrix pivots,
        PivotGoal goal,
        bool waits
    )
    {
        DeviceMatrix factor = Padded(workspace, Math.Min(Panel, pivots.Columns), overlaps.Rows);
        double[] taken = [];
        for (int done = 0; done < pivots.Columns; )
        {
            if (done > 0)
            {
                workspace.Multiply(factor.Transposed, factor, overlaps, -1, 1, Repeat.Once);
            }

            DeviceMatrix own = pivots.ColumnRange(done, Math.Min(Panel, pivots.Columns - done));
            workspace.Eliminate(new(overlaps, factor, Entries: 0, Known: 0, distances, own, goal));
            done += own.Columns;
            bool isDue = done == Panel || done % StepsBetweenWaits == 0 || done == pivots.Columns;
            if (waits && isDue)
            {
                taken = [.. workspace.Download(pivots.ColumnRange(0, done)).TakeWhile(pivot => pivot >= 0)];
                done = taken.Length < done ? pivots.Columns : done;
            }
        }

        workspace.Release(factor);
        return taken;
    }

    private static void ByEntries(
        Workspace workspace,
        in DeviceMatrix rows,
        in DeviceMatrix distances,
        in DeviceMatrix pivots,
        PivotGoal goal
    )
    {
        int entries = rows.Columns;
        DeviceMatrix stacked = Padded(workspace, entries + pivots.Columns, rows.Rows);
        workspace.Copy(rows.Transposed, stacked.RowRange(0, entries));
        for (int done = 0; done < pivots.Columns; done += Panel)
        {
            DeviceMatrix own = pivots.ColumnRange(done, Math.Min(Panel, pivots.Columns - done));
            workspace.Eliminate(new(default, stacked, entries, entries + done, distances, own, goal));
        }

        workspace.Release(stacked);
    }

    private static int QuadsOf(int count) => (count + 3) & ~3;

    private static DeviceMatrix Padded(Workspace workspace, int rows, int columns) =>
        workspace.Allocate(rows, QuadsOf(columns)).ColumnRange(0, columns);
}
