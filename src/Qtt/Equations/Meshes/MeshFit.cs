using Qtt.Devices.Cpu;
using Qtt.Problems;

namespace Qtt.Equations;

/// <summary>A variable's first mesh, on which no feature of the equation's known functions can hide.</summary>
internal sealed class MeshFit
{
    // Each cell is sampled at this degree, and is resolved if it needs some less.
    private const int TrialDegree = 48;
    private const int HighestFit = 42;

    // A witness may be off by so many times what a single coefficient may drop.
    private const double SlackOfWitness = 30;

    // Breaks closer than this share of the range are one.
    private const double LeastGap = 1e-13;

    private const double Loosening = 30;

    // The share of a cell that counts as near a pole at its end.
    private const double Near = 1.0 / 8;

    private readonly Axis box;
    private readonly Outline[] outlines;
    private readonly double accuracy;

    // Whether the solution and its test functions vanish at both ends.
    private readonly bool hasWalls;

    // The share of a function's mean that lies in cells too narrow to split, and not resolved.
    private double missed;

    private MeshFit(Axis box, bool hasWalls, Outline[] outlines, double accuracy)
    {
        this.hasWalls = hasWalls;
        this.box = box;
        this.outlines = outlines;
        this.accuracy = accuracy;
    }

    private double Gap => LeastGap * Math.Max(box.Width, Math.Max(Math.Abs(box.Lower), Math.Abs(box.Upper)));

    /// <summary>
    /// The mesh, and if it may not have enough nodes, the relative error that it leaves in a function.
    /// </summary>
    public static (Mesh Mesh, double Misfit) Of(
        Axis box,
        BoundaryCondition boundary,
        Outline[] outlines,
        double accuracy,
        int mostNodes,
        CancellationToken cancellation
    )
    {
        for (double loose = accuracy; loose < 1; loose *= Loosening)
        {
            MeshFit fit = new(box, boundary == BoundaryCondition.Zero, outlines, loose);
            if (fit.Cells(mostNodes, cancellation) is { } cells)
            {
                double misfit = Math.Max(loose, fit.missed);
                return (new Mesh(box, cells), misfit > accuracy ? misfit : 0);
            }
        }

        return (new Mesh(box, [new Cell(box.Lower, box.Upper, Math.Clamp(mostNodes - 1, 2, TrialDegree))]), 1);
    }

    /// <summary>Null if they have more nodes than that.</summary>
    private List<Cell>? Cells(int mostNodes, CancellationToken cancellation)
    {
        double[] edges = Edges();
        Stack<Cell> open = new(edges.Zip(edges.Skip(1), (low, high) => new Cell(low, high, TrialDegree)).Reverse());
        List<Cell> cells = [];
        int nodes = 0;
        while (nodes <= mostNodes && open.TryPop(out Cell? cell))
        {
            cancellation.ThrowIfCancellationRequested();
            int? degree = DegreeOn(cell);
            if (degree is null && cell.CanSplit(box))
            {
                Array.ForEach([.. cell.Split(ShareToSplit(cell), TrialDegree).AsEnumerable().Reverse()], open.Push);
                continue;
            }

            missed += degree is null ? outlines.Max(outline => ShareOf(outline, cell)) : 0;
            int first = Math.Max(degree ?? 0, Math.Min(LeastDegree(cell), Math.Max(2, mostNodes - 1)));
            cells.Add(cell with { Degree = first, Floor = first });
            nodes += cells[^1].Degree + 1;
        }

        return nodes <= mostNodes ? cells : null;
    }

    /// <summary>A start for the solution, which has more to do in a wide cell.</summary>
    private int LeastDegree(Cell cell) =>
        (cell.Width / box.Width) switch
        {
            > 0.2 => 16,
            > 0.02 => 8,
            _ => Cell.LowestDegree,
        };

    private double[] Edges()
    {
        List<double> edges = [box.Lower];
        foreach (double edge in outlines.SelectMany(outline => outline.Breaks).Order())
        {
            if (edge - edges[^1] > Gap && box.Upper - edge > Gap)
            {
                edges.Add(edge);
            }
        }

        return [.. edges, box.Upper];
    }

    private int? DegreeOn(Cell cell)
    {
        int degree = 0;
        foreach (Outline outline in outlines)
        {
            if ((DegreeOf(outline, cell) ?? DegreeBesidePole(outline, cell)) is not int own)
            {
                return null;
            }

            degree = Math.Max(degree, own);
        }

        return degree;
    }

    /// <summary>Null if no polynomial follows the function there.</summary>
    private int? DegreeOf(Outline outline, Cell cell)
    {
        GaussCell gauss = cell.Gauss;
        double[] samples = outline.Values([.. cell.Points]);
        HostMatrix scaled = HostMatrix.Of(1, gauss.Count, (_, node) => samples[node] * gauss.Roots[node]);
        double[] coefficients = (scaled * gauss.ToLegendre).Values;
        double size = Statistics.Length(coefficients);

        // A node's coordinate is rounded, which a steep function turns into noise.
        double ofCoordinates = TrialDegree * Precision.Epsilon * Math.Abs(cell.High) / cell.Width;
        double roundOff = (64 * Precision.Epsilon * size) + (ofCoordinates * (samples.Max() - samples.Min()));
        double scale = Math.Max(size, outline.Rms * Math.Sqrt(box.Width / cell.Width));
        double allowed = Math.Max(roundOff, Math.Max(accuracy, outline.Noise) * scale);
        int degree = Array.FindLastIndex(coefficients, coefficient => !(Math.Abs(coefficient) <= allowed));
        if (degree > HighestFit)
        {
            return null;
        }

        int first = Survey.FirstNotBelow(outline.Witnesses, cell.Low + Gap);
        int end = Survey.FirstNotBelow(outline.Witnesses, cell.High - Gap);
        double[] witnesses = outline.Witnesses[first..Math.Max(first, end)];
        if (witnesses.Length == 0)
        {
            return degree + 1;
        }

        HostMatrix fitted = scaled * gauss.ToValues(witnesses.Select(point => (point - cell.Low) / cell.Width));
        bool misses = outline
            .Values(witnesses)
            .Zip(fitted.Values)
            .Any(pair => Math.Abs(pair.First - pair.Second) > SlackOfWitness * allowed);
        return misses ? null : degree + 1;
    }

    /// <summary>
    /// No mesh resolves a power or a logarithm at a cell's end, and it hides nothing, since it looks alike on every
    /// scale. It is left to the solution's own terms if they will show it: at a wall, or where it has no integral.
    /// Elsewhere its integral must be right, which a higher degree would hardly improve. Null if the cell holds more
    /// than that.
    /// </summary>
    private int? DegreeBesidePole(Outline outline, Cell cell)
    {
        const int Degree = 16;
        if (PoleOf(outline, cell) is not (double end, double growth))
        {
            return null;
        }

        Cell rest = end == cell.Low ? cell.Part(Near, 1, TrialDegree) : cell.Part(0, 1 - Near, TrialDegree);
        bool isShown = growth > 1.99 || (hasWalls && (end == box.Lower || end == box.Upper));

        // The nodes miss about what lies before the first.
        double unseen = ShareOf(outline, cell) * Math.Pow(Degree * Degree, Math.Log2(growth) - 1);
        return (isShown || unseen <= accuracy) && DegreeOf(outline, rest) is not null ? Degree : null;
    }

    /// <summary>The end at which it has a power, and by what factor its steps grow as the distance halves.</summary>
    private (double End, double Growth)? PoleOf(Outline outline, Cell cell)
    {
        const double Drift = 0.1;
        (double, double)? At(double end, double reach)
        {
            bool isBreak = outline.Breaks.Any(place => Math.Abs(place - end) <= Gap);
            int halvings = isBreak ? (int)Math.Max(0, Math.Log2(Math.Abs(reach) / (1000 * Gap))) : 0;
            double[] values = outline.Values([
                .. Enumerable.Range(1, halvings).Select(step => end + Math.ScaleB(reach, -step)),
            ]);
            double[] steps = [.. values.Zip(values.Skip(1), (outer, inner) => inner - outer)];
            double[] ratios = [.. steps.Zip(steps.Skip(1), (outer, inner) => inner / outer)];
            return ratios.Length > 0 && ratios.All(ratio => Math.Abs(ratio - ratios[^1]) <= Drift * ratios[^1])
                ? (end, ratios[^1])
                : null;
        }

        return At(cell.Low, cell.Width) ?? At(cell.High, -cell.Width);
    }

    /// <summary>Near a pole, and else in the middle.</summary>
    private double ShareToSplit(Cell cell) =>
        outlines.Select(outline => PoleOf(outline, cell)?.End).FirstOrDefault(end => end is not null) switch
        {
            null => 0.5,
            var end when end == cell.Low => Near,
            _ => 1 - Near,
        };

    /// <summary>The integral of its variation in a cell, beside that of its size over the whole range.</summary>
    private double ShareOf(Outline outline, Cell cell)
    {
        double[] values = outline.Values([.. cell.Points]);
        double variation = values
            .Zip(cell.Gauss.Roots, (value, root) => Math.Abs(value - values[values.Length / 2]) * root * root)
            .Sum();
        return variation > 0 ? Math.Min(1, variation * cell.Width / box.Width / outline.Rms) : 0;
    }
}
