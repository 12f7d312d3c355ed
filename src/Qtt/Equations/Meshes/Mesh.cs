using Qtt.Devices.Cpu;

namespace Qtt.Equations;

/// <summary>A part of a variable's range, on which functions are polynomials of this degree.</summary>
internal sealed record Cell(double Low, double High, int Degree)
{
    public const int LowestDegree = 4;

    /// <summary>The degree that the known functions need, however little the solution does.</summary>
    public int Floor { get; init; } = LowestDegree;

    public double Width => High - Low;

    public GaussCell Gauss => GaussCell.Of(Degree);

    public IEnumerable<double> Points => Gauss.Nodes.Select(node => Low + (node * Width));

    /// <summary>Whether doubles can still tell its parts' nodes apart.</summary>
    public bool CanSplit(Axis box) => Width > 1e-12 * Math.Max(Math.Abs(High), 1e-3 * box.Width);

    public Cell[] Split(double share, int degree) => [Part(0, share, degree), Part(share, 1, degree)];

    /// <summary>Between two places, from 0 to 1.</summary>
    public Cell Part(double from, double to, int degree)
    {
        double At(double place) => place == 1 ? High : Low + (place * Width);

        int floor = Math.Max(LowestDegree, (int)Math.Ceiling(Floor * Math.Pow(to - from, 0.3)));
        return new(At(from), At(to), Math.Max(degree, floor)) { Floor = floor };
    }
}

/// <summary>
/// One variable's cells. A function on it is a vector with each cell's nodes in turn, scaled so that its length is the
/// function's RMS value over the whole range.
/// </summary>
internal sealed class Mesh
{
    public Mesh(Axis box, IEnumerable<Cell> cells)
    {
        Box = box;
        Cells = [.. cells];
        Starts = new int[Cells.Length];
        foreach ((int index, Cell cell) in Cells.Index())
        {
            Starts[index] = Size;
            Size += cell.Degree + 1;
        }
    }

    public Axis Box { get; }

    public Cell[] Cells { get; }

    /// <summary>Each cell's first node.</summary>
    public int[] Starts { get; }

    /// <summary>The number of nodes.</summary>
    public int Size { get; }

    public double[] Points => [.. Cells.SelectMany(cell => cell.Points)];

    /// <summary>What each node's plain value is multiplied by.</summary>
    public double[] Roots => [.. Cells.SelectMany(cell => cell.Gauss.Roots, (cell, root) => root * RootOfShare(cell))];

    public double RootOfShare(Cell cell) => Math.Sqrt(cell.Width / Box.Width);

    /// <summary>node × node of the other mesh, each of whose cells lies within one of these.</summary>
    public HostMatrix To(Mesh finer)
    {
        HostMatrix matrix = HostMatrix.Zeros(Size, finer.Size);
        foreach ((int index, Cell part) in finer.Cells.Index())
        {
            int own = Array.FindLastIndex(Cells, cell => cell.Low <= part.Low);
            Cell whole = Cells[own];
            double offset = (part.Low - whole.Low) / whole.Width;
            double share = part.Width / whole.Width;
            HostMatrix values = whole.Gauss.ToValues(part.Gauss.Nodes.Select(node => offset + (node * share)));
            HostMatrix scaled = HostMatrix.Of(values.Rows, values.Columns, (row, column) =>
                values[row, column] * part.Gauss.Roots[column] * Math.Sqrt(share)
            );
            matrix.RowRange(Starts[own], scaled.Rows).ColumnRange(finer.Starts[index], scaled.Columns).Add(scaled);
        }

        return matrix;
    }

    /// <summary>
    /// node × node: what takes a function to its derivative. A jump between two cells counts as a delta function, of
    /// which each takes half.
    /// </summary>
    public HostMatrix ToSlope(bool isPeriodic)
    {
        HostMatrix matrix = HostMatrix.Zeros(Size, Size);
        foreach ((int index, Cell cell) in Cells.Index())
        {
            HostMatrix block = matrix
                .RowRange(Starts[index], cell.Degree + 1)
                .ColumnRange(Starts[index], cell.Degree + 1);
            block.Add(cell.Gauss.ToSlope(), 1 / cell.Width);
        }

        for (int index = isPeriodic ? 0 : 1; index < Cells.Length; index++)
        {
            HostMatrix below = ToEnd((index + Cells.Length - 1) % Cells.Length, place: 1);
            HostMatrix above = ToEnd(index, place: 0);
            HostMatrix jump = HostMatrix.Of(Size, 1, (node, _) => above[0, node] - below[0, node]);
            HostMatrix delta = HostMatrix.Of(1, Size, (_, node) => (above[0, node] + below[0, node]) / 2 / Box.Width);
            HostMatrix.Multiply(jump, delta, matrix, beta: 1);
        }

        return matrix;
    }

    /// <summary>The row that gives a function's value at one end of a cell.</summary>
    private HostMatrix ToEnd(int index, double place)
    {
        Cell cell = Cells[index];
        HostMatrix row = HostMatrix.Zeros(1, Size);
        row.ColumnRange(Starts[index], cell.Degree + 1)
            .Add(cell.Gauss.ToValues([place]).Reshaped(1, cell.Degree + 1), 1 / RootOfShare(cell));
        return row;
    }
}
