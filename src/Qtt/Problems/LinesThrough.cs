using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Problems;

/// <summary>A function on the lines through one point, with no pass over all digits for each of their points.</summary>
internal sealed class LinesThrough : IDisposable
{
    private readonly GridFunction function;
    private readonly int[] point;
    private readonly double[] coordinates;
    private readonly Neighbours?[] inputs;

    public LinesThrough(GridFunction function, int[] point)
    {
        this.function = function;
        this.point = [.. point];
        coordinates = function.Grid.PointOf(point);
        inputs = Array.ConvertAll(function.Tape.Leaves, leaf =>
            leaf.Kind == NodeKind.Input ? new Neighbours(function.InputOf(leaf), point) : null
        );
    }

    /// <summary>Gives some ascending sites the digits of a line's cell, of which the first varies slowest.</summary>
    public static void WriteCell(Grid grid, int cell, int[] sites, Span<int> digits)
    {
        for (int place = sites.Length - 1; place >= 0; place--)
        {
            (cell, digits[sites[place]]) = Math.DivRem(cell, grid.ModeSizes[sites[place]]);
        }
    }

    /// <summary>The values, which may not be finite, in all cells of some ascending sites of one variable.</summary>
    public double[] Along(int axis, int[] sites, int cells)
    {
        using Borrowed<double> leaves = new(inputs.Length * cells);
        foreach ((int index, Node leaf) in function.Tape.Leaves.Index())
        {
            Span<double> column = leaves.Span.Slice(index * cells, cells);
            if (inputs[index] is { } input)
            {
                input.Along(sites).CopyTo(column);
            }
            else if (leaf.Index == function.Axes[axis])
            {
                WriteCoordinates(axis, sites, column);
            }
            else
            {
                column.Fill(coordinates[function.AxisOf(leaf)]);
            }
        }

        return function.OnLeaves(leaves.Span, cells);
    }

    public void Dispose() => Array.ForEach(inputs, input => input?.Dispose());

    /// <summary>It leaves other digits at the variable's sites, which no other line reads.</summary>
    private void WriteCoordinates(int axis, int[] sites, Span<double> column)
    {
        Grid grid = function.Grid;
        for (int cell = 0; cell < column.Length; cell++)
        {
            WriteCell(grid, cell, sites, point);
            column[cell] = grid.Axes[axis].ReadDigits(point, grid.SitesOf(axis));
        }
    }
}
