using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>An operator's entries, whose digit is row·size + column, in the shapes that callers have them.</summary>
internal static class MatrixShapes
{
    /// <summary>One plane of a core that is shaped (left rank, row, column, right rank).</summary>
    public static Core Flattened(Array core, IEnumerable<double> values)
    {
        int size = core.GetLength(1);
        if (core.GetLength(2) != size)
        {
            throw new QttInputException($"an operator's core must have as many rows as columns");
        }

        return new Core(core.GetLength(0), size * size, core.GetLength(3), [.. values]);
    }

    /// <summary>All entries, in their order, as a matrix.</summary>
    public static T[,] AsMatrix<T>(Grid grid, T[] entries)
    {
        int size = (int)Math.Round(Math.Sqrt(entries.Length));
        T[,] matrix = new T[size, size];
        for (int index = 0; index < entries.Length; index++)
        {
            int row = 0;
            int column = 0;
            int rest = index;
            int place = 1;
            for (int site = grid.SiteCount - 1; site >= 0; site--)
            {
                int mode = grid.ModeSizes[site];
                column += rest % mode * place;
                rest /= mode;
                row += rest % mode * place;
                rest /= mode;
                place *= mode;
            }

            matrix[row, column] = entries[index];
        }

        return matrix;
    }

    /// <summary>A site's core, shaped (left rank, row, column, right rank).</summary>
    public static T[,,,] Unflattened<T>(Grid grid, T[,,] flat, int site)
    {
        int size = grid.ModeSizes[site];
        T[,,,] core = new T[flat.GetLength(0), size, size, flat.GetLength(2)];
        foreach ((int index, T value) in flat.Cast<T>().Index())
        {
            (int row, int right) = Math.DivRem(index, flat.GetLength(2));
            core[row / size / size, row / size % size, row % size, right] = value;
        }

        return core;
    }
}
