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

    private readonly Axis box;
    private readonly Outline[] outlines;
    private readonly double accuracy;

    private MeshFit(Axis box, Outline[] outlines, double accuracy)
    {
        this.box = box;
        this.outlines = outlines;
        this.accuracy = accuracy;
    }

    private double Gap => LeastGap * Math.Max(box.Width, Math.Max(Math.Abs(box.Lower), Math.Abs(box.Upper)));

    /// <summary>The mesh, and if it may not have enough nodes, the relative error that it leaves in a function.</summary>
    public static (Mesh Mesh, double Misfit) Of(
        Axis box,
        Outline[] outlines,
        double accuracy,
        int mostNodes,
        CancellationToken cancellation
    )
    {
        for (double loose = accuracy; loose < 1; loose *= Loosening)
        {
            if (new MeshFit(box, outlines, loose).Cells(mostNodes, cancellation) is { } cells)
            {
                return (new Mesh(box, cells), loose > accuracy ? loose : 0);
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
                Array.ForEach([.. cell.Split(0.5, TrialDegree).AsEnumerable().Reverse()], open.Push);
                continue;
            }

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
    /// scale. The solution's own terms then say how far to follow it. Null if the cell holds more than that.
    /// </summary>
    private int? DegreeBesidePole(Outline outline, Cell cell)
    {
        const double Near = 1.0 / 8;
        bool IsBreak(double end) => outline.Breaks.Any(place => Math.Abs(place - end) <= Gap);

        if (IsBreak(cell.Low) && IsAlikeOnAllScales(outline, cell.Low, cell.Width))
        {
            return DegreeOf(outline, cell.Split(Near, TrialDegree)[1]) is null ? null : 16;
        }

        bool isAtTop = IsBreak(cell.High) && IsAlikeOnAllScales(outline, cell.High, -cell.Width);
        return isAtTop && DegreeOf(outline, cell.Split(1 - Near, TrialDegree)[0]) is not null ? 16 : null;
    }

    /// <summary>Whether its steps towards a point, each half as long as the last, keep nearly one ratio.</summary>
    private bool IsAlikeOnAllScales(Outline outline, double point, double reach)
    {
        const double Drift = 0.1;
        int halvings = (int)Math.Log2(Math.Abs(reach) / (1000 * Gap));
        double[] values = outline.Values([
            .. Enumerable.Range(1, Math.Max(0, halvings)).Select(step => point + Math.ScaleB(reach, -step)),
        ]);
        double[] steps = [.. values.Zip(values.Skip(1), (outer, inner) => inner - outer)];
        double[] ratios = [.. steps.Zip(steps.Skip(1), (outer, inner) => inner / outer)];
        return ratios.Length > 0 && ratios.All(ratio => Math.Abs(ratio - ratios[^1]) <= Drift * ratios[^1]);
    }
}
