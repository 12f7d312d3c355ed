namespace Qtt.IO.Csv;

/// <summary>Orders a square matrix whose rows and columns stand for the same variables by their names.</summary>
internal static class NamedMatrix
{
    /// <summary>
    /// The row that each column's name labels, or −1; null if no label shows that the rows are in another order. The
    /// rows hold their text alone, and the labels are the column that has most of the header's names.
    /// </summary>
    public static int[]? RowsFor(IReadOnlyList<string> header, List<CsvLine> rows)
    {
        if (header.Count != rows.Count || rows.Count == 0)
        {
            return null;
        }

        int[] PlacesIn(int column)
        {
            string[] labels = [.. rows.Select(row => row[column])];
            return [.. header.Select(name => ColumnNames.PlaceOf(name, labels))];
        }

        IEnumerable<int[]> candidates = Enumerable.Range(0, rows[0].Fields.Length).Select(PlacesIn);
        int[] best = candidates.MaxBy(places => places.Count(place => place >= 0)) ?? [];
        return best.Where((place, column) => place >= 0 && place != column).Any() ? best : null;
    }

    /// <summary>
    /// The columns of x1, x2, … in turn, if those are the header's names; else the columns as they come.
    /// </summary>
    public static int[] VariableOrder(IReadOnlyList<string> header, int size)
    {
        List<int?> variables = [.. header.Select(ColumnNames.VariableOf)];
        int[] places = [.. Enumerable.Range(1, size).Select(variable => variables.IndexOf(variable))];
        return places.Contains(-1) ? [.. Enumerable.Range(0, size)] : places;
    }

    public static double[,] Reordered(double[,] matrix, int[] rows, int[] columns)
    {
        double[,] reordered = new double[rows.Length, columns.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                reordered[row, column] = matrix[rows[row], columns[column]];
            }
        }

        return reordered;
    }
}
