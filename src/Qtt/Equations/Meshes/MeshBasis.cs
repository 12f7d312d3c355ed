using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Equations;

/// <summary>
/// An orthonormal basis of a mesh's continuous functions that keep its boundary, the smoothest first. In that order a
/// smooth function has only small coefficients on the rough ones, so a narrow cell's huge derivatives cost it no
/// digits. A Neumann boundary asks nothing of the basis, and holds because the flux at the ends is left out.
/// </summary>
internal sealed class MeshBasis
{
    // So many functions are made orthogonal to all earlier ones by one product.
    private const int Block = 24;

    private HostMatrix? toSlope;

    public MeshBasis(Mesh mesh, BoundaryCondition boundary)
    {
        Mesh = mesh;
        Boundary = boundary;
        List<double[]> functions =
        [
            .. Hats(0, mesh.Cells.Length),
            .. Enumerable.Range(0, mesh.Cells.Length).SelectMany(Bubbles),
        ];
        if (boundary != BoundaryCondition.Zero)
        {
            functions.Add(Line(0, mesh.Cells.Length, 1, 1));
        }

        if (boundary == BoundaryCondition.Neumann)
        {
            functions.Add(Line(0, mesh.Cells.Length, -1, 1));
        }

        HostMatrix both = Rows(functions.OrderBy(Roughness));
        Orthonormalize(both);
        Values = both.ColumnRange(0, mesh.Size);
        Slopes = both.ColumnRange(mesh.Size, mesh.Size);
        WithRamps = boundary == BoundaryCondition.Zero ? Extended(both) : both;
    }

    public Mesh Mesh { get; }

    public BoundaryCondition Boundary { get; }

    public int Count => Values.Rows;

    /// <summary>function × node.</summary>
    public HostMatrix Values { get; }

    /// <summary>The same of their derivatives.</summary>
    public HostMatrix Slopes { get; }

    /// <summary>
    /// Values beside slopes. A zero boundary has two more rows, for the lines that are 1 at one end and 0 at the other.
    /// </summary>
    public HostMatrix WithRamps { get; }

    /// <summary>For each function, 1 plus the mean square of its slope in units of the range.</summary>
    public double[] Roughnesses =>
        [.. Enumerable.Range(0, Count).Select(row => 1 + Math.Pow(Summed.Length(Slopes.Row(row)) * Mesh.Box.Width, 2))];

    public HostMatrix ToSlope => toSlope ??= Mesh.ToSlope(Boundary == BoundaryCondition.Periodic);

    /// <summary>
    /// The values and then the slopes of p(k) less the multiple of p(k − 2) that makes it vanish at both ends.
    /// </summary>
    public double[] Bubble(int index, int degree)
    {
        Cell cell = Mesh.Cells[index];
        HostMatrix legendre = cell.Gauss.ToLegendre;
        double lower = Math.Sqrt(((2.0 * degree) + 1) / ((2 * degree) - 3));
        double slope = 2 * Math.Sqrt((4.0 * degree * degree) - 1) / cell.Width;
        double[] bubble = new double[2 * Mesh.Size];
        for (int node = 0; node <= cell.Degree; node++)
        {
            bubble[Mesh.Starts[index] + node] = legendre[node, degree] - (lower * legendre[node, degree - 2]);
            bubble[Mesh.Size + Mesh.Starts[index] + node] = slope * legendre[node, degree - 1];
        }

        return bubble;
    }

    private static HostMatrix Rows(IEnumerable<double[]> functions)
    {
        double[][] all = [.. functions];
        HostMatrix rows = HostMatrix.Zeros(all.Length, all[0].Length);
        foreach ((int row, double[] function) in all.Index())
        {
            function.CopyTo(rows.Row(row));
        }

        return rows;
    }

    private IEnumerable<double[]> Bubbles(int index) =>
        Enumerable.Range(2, Mesh.Cells[index].Degree - 1).Select(degree => Bubble(index, degree));

    /// <summary>
    /// One hat over a run of cells, with its tip at the edge nearest to the middle, and then those of each side.
    /// </summary>
    private IEnumerable<double[]> Hats(int first, int end)
    {
        if (end - first < 2)
        {
            return [];
        }

        double middle = (Mesh.Cells[first].Low + Mesh.Cells[end - 1].High) / 2;
        int tip = Enumerable.Range(first + 1, end - first - 1).MinBy(index => Math.Abs(Mesh.Cells[index].Low - middle));
        double[] hat = Line(first, tip, 0, 1);
        TensorPrimitives.Add<double>(hat, Line(tip, end, 1, 0), hat);
        return [hat, .. Hats(first, tip), .. Hats(tip, end)];
    }

    /// <summary>The straight line between two values on a run of cells, and zero elsewhere.</summary>
    private double[] Line(int first, int end, double atStart, double atEnd)
    {
        double start = Mesh.Cells[first].Low;
        double stop = Mesh.Cells[end - 1].High;
        double[] line = new double[2 * Mesh.Size];
        for (int index = first; index < end; index++)
        {
            Cell cell = Mesh.Cells[index];
            foreach ((int node, double place) in cell.Gauss.Nodes.Index())
            {
                // Each distance is taken from its own end, where the line may be tiny.
                double behind = cell.Low - start + (place * cell.Width);
                double ahead = stop - cell.High + ((1 - place) * cell.Width);
                double scale = cell.Gauss.Roots[node] * Mesh.RootOfShare(cell) / (stop - start);
                line[Mesh.Starts[index] + node] = scale * ((atStart * ahead) + (atEnd * behind));
                line[Mesh.Size + Mesh.Starts[index] + node] = scale * (atEnd - atStart);
            }
        }

        return line;
    }

    private double Roughness(double[] function) =>
        Summed.Squares(function.AsSpan(Mesh.Size)) / Summed.Squares(function.AsSpan(0, Mesh.Size));

    private HostMatrix Extended(HostMatrix both)
    {
        HostMatrix extended = HostMatrix.Zeros(both.Rows + 2, both.Columns);
        extended.RowRange(0, both.Rows).Add(both);
        Line(0, Mesh.Cells.Length, 1, 0).CopyTo(extended.Row(both.Rows));
        Line(0, Mesh.Cells.Length, 0, 1).CopyTo(extended.Row(both.Rows + 1));
        return extended;
    }

    /// <summary>Gram and Schmidt's method, twice over. The values decide, and the slopes follow.</summary>
    private void Orthonormalize(HostMatrix both)
    {
        void Clear(HostMatrix rows, HostMatrix earlier)
        {
            HostMatrix along = rows.ColumnRange(0, Mesh.Size) * earlier.ColumnRange(0, Mesh.Size).Transposed;
            TensorPrimitives.Negate<double>(along.Values, along.Values);
            HostMatrix.Multiply(along, earlier, rows, beta: 1);
        }

        for (int start = 0; start < both.Rows; start += Block)
        {
            HostMatrix block = both.RowRange(start, Math.Min(Block, both.Rows - start));
            for (int pass = 0; pass < 2; pass++)
            {
                if (start > 0)
                {
                    Clear(block, both.RowRange(0, start));
                }

                for (int row = 0; row < block.Rows; row++)
                {
                    Span<double> own = block.Row(row);
                    for (int other = 0; other < row; other++)
                    {
                        double along = Summed.Products(own[..Mesh.Size], block.Row(other)[..Mesh.Size]);
                        TensorPrimitives.MultiplyAdd(block.Row(other), -along, own, own);
                    }

                    TensorPrimitives.Divide(own, Summed.Length(own[..Mesh.Size]), own);
                }
            }
        }
    }
}
