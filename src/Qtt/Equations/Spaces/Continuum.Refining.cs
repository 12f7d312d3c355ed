using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Equations;

// How it gets its meshes, and better ones.
internal sealed partial class Continuum
{
    // The default caps on a variable's nodes. Its matrices are dense, and among several variables each is used often.
    private const int MostNodesAlone = 1600;
    private const int MostNodesAmongOthers = 800;

    // The rest of the cap is kept for the finer solve.
    private const double ShareForAdapting = 0.75;

    private const int HighestDegree = 144;

    private const double Unresolved = 1e-4;
    private const double ShareOfWorst = 0.03;

    private int MostNodes => MostNodesOf(posed);

    /// <summary>On meshes that resolve all that is known, as far as the cap allows.</summary>
    public static Continuum Of(Posed posed)
    {
        Frame frame = posed.Frame;
        MeshBasis?[] bases = new MeshBasis?[frame.Grid.Dimensions];
        double misfit = posed.Factors.Select(factor => factor.Misfit).DefaultIfEmpty().Max();
        foreach (int axis in frame.ContinuousAxes)
        {
            Outline[] outlines = [.. posed.FactorsAlong(axis).SelectMany(factor => factor.OutlinesAlong(axis))];
            int mostNodes = (int)(ShareForAdapting * MostNodesOf(posed));
            (Mesh mesh, double own) = MeshFit.Of(
                frame.Grid.Axes[axis],
                frame.Boundaries[axis]!.Value,
                outlines,
                frame.Accuracy,
                mostNodes,
                frame.Effort.Deadline
            );
            bases[axis] = new(mesh, frame.Boundaries[axis]!.Value);
            misfit = Math.Max(misfit, own);
        }

        return new(posed, bases, posed.UncertaintyBy(factor => factor.Noise).WithMisfit(misfit));
    }

    public override (double Tail, Space Better) Adapted(AnyTrain[] fields, double threshold)
    {
        CellSpectrum[]?[][] ofFields = [.. fields.Where(field => field.KnownRms.Sign != 0).Select(SpectraOf)];
        if (ofFields.Length == 0)
        {
            return (0, this);
        }

        CellSpectrum[] Along(int axis) =>
            [
                .. bases[axis]!.Mesh.Cells.Select(
                    (_, cell) => ofFields.Select(own => own[axis]![cell]).Aggregate(CellSpectrum.Larger)
                ),
            ];

        Dictionary<int, CellSpectrum[]> spectra = Frame.ContinuousAxes.ToDictionary(axis => axis, Along);
        double[] tails = [.. spectra.Values.SelectMany(cells => cells, (_, cell) => cell.Tail)];

        // The cells' errors add in squares.
        double perCell = threshold / Math.Sqrt(tails.Length);
        Continuum better = tails.Max() > perCell ? With((axis, mesh) => Better(mesh, spectra[axis], perCell)) : this;
        return (Summed.Length(tails), better);
    }

    public override Continuum WithRoomFor(int count) =>
        WideNumber.Product(assembly.Rows).ToDouble() < 2 * count && Finer() is { } finer
            ? finer.WithRoomFor(count)
            : this;

    public override Continuum? Finer()
    {
        static Cell[] Raised(Cell cell) =>
            cell.Degree < HighestDegree
                ? [cell with { Degree = cell.Degree + Math.Max(2, cell.Degree / 4) }]
                : cell.Split(0.5, 3 * cell.Degree / 4);

        static Mesh RaisedOn(Mesh mesh) => new(mesh.Box, mesh.Cells.SelectMany(Raised));

        return Meshes.All(mesh => RaisedOn(mesh).Size <= MostNodes) ? With((_, mesh) => RaisedOn(mesh)) : null;
    }

    /// <summary>Under the cap, the worst cells come first.</summary>
    private Mesh Better(Mesh mesh, CellSpectrum[] spectra, double threshold)
    {
        // While some cell resolves nothing, the others hold its ripples, which say little of what they will need.
        double worst = spectra.Max(cell => cell.Tail);
        double least = Math.Max(threshold, worst > Unresolved ? ShareOfWorst * worst : 0);
        Cell[][] better =
        [
            .. mesh.Cells.Zip(spectra, (cell, spectrum) => new[] { spectrum.Coarsened(cell, threshold) }),
        ];
        int nodes = better.Sum(parts => parts[0].Degree + 1);
        bool isRefined = false;
        foreach (
            (int index, CellSpectrum spectrum) in spectra
                .Index()
                .Where(cell => cell.Item.Tail > least)
                .OrderByDescending(cell => cell.Item.Tail)
        )
        {
            Cell[] parts = spectrum.Refined(mesh.Cells[index], threshold, mesh.Box);
            int more = parts.Sum(part => part.Degree + 1) - mesh.Cells[index].Degree - 1;
            if (parts[0] != mesh.Cells[index] && nodes + more <= ShareForAdapting * MostNodes)
            {
                better[index] = parts;
                nodes += more;
                isRefined = true;
            }
        }

        return isRefined ? new(mesh.Box, better.SelectMany(parts => parts)) : mesh;
    }

    private static int MostNodesOf(Posed posed) =>
        posed.Frame.Effort.Options.MaxDegree + 1
        ?? posed.MostNodes
        ?? (posed.Frame.Grid.Dimensions == 1 ? MostNodesAlone : MostNodesAmongOthers);

    /// <summary>It is this one if no mesh changes.</summary>
    private Continuum With(Func<int, Mesh, Mesh> change)
    {
        MeshBasis? Changed(MeshBasis? basis, int axis)
        {
            Frame.Effort.Deadline.ThrowIfCancellationRequested();
            Mesh? mesh = basis is null ? null : change(axis, basis.Mesh);
            return mesh is null || mesh.Cells.SequenceEqual(basis!.Mesh.Cells) ? basis : new(mesh, basis.Boundary);
        }

        MeshBasis?[] changed = [.. bases.Select(Changed)];
        return changed.SequenceEqual(bases) ? this : new(posed, changed, Uncertainty);
    }

    /// <summary>By axis and cell.</summary>
    private CellSpectrum[]?[] SpectraOf(AnyTrain field)
    {
        Core[] cores = field.Parts.Balanced.Cores;
        using Gauge gauge = new(cores);
        CellSpectrum[]? Along(MeshBasis? basis, int axis)
        {
            if (basis?.Mesh is not { } mesh)
            {
                return null;
            }

            int site = FirstSiteOf(axis);
            Core weighted = DigitPolynomials.Following(gauge.Before(site), cores[site]).ClosedBy(gauge.After(site));
            double length = Summed.Length(weighted.Values);
            HostMatrix nodes = HostMatrix.Of(mesh.Size, weighted.LeftRank * weighted.RightRank, (node, pair) =>
                weighted[pair / weighted.RightRank, node, pair % weighted.RightRank] / length
            );
            return
            [
                .. mesh.Cells.Zip(mesh.Starts, (cell, start) =>
                    CellSpectrum.Of(cell, nodes.RowRange(start, cell.Degree + 1))
                ),
            ];
        }

        return [.. bases.Select(Along)];
    }
}
