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

    private int MostNodes => MostNodesOf(Frame);

    /// <summary>On meshes that resolve all that is known, as far as the cap allows.</summary>
    public static Continuum Of(Posed posed)
    {
        Frame frame = posed.Frame;
        MeshBasis?[] bases = new MeshBasis?[frame.Grid.Dimensions];
        double misfit = posed.Factors.Select(factor => factor.Misfit).DefaultIfEmpty().Max();
        foreach (int axis in frame.ContinuousAxes)
        {
            Outline[] outlines = [.. posed.Factors.Where(factor => factor.Involves(axis)).SelectMany(factor => factor.OutlinesAlong(axis))];
            int mostNodes = (int)(ShareForAdapting * MostNodesOf(frame));
            (Mesh mesh, double own) = MeshFit.Of(frame.Grid.Axes[axis], outlines, frame.Accuracy, mostNodes, frame.Effort.Deadline);
            bases[axis] = new(mesh, frame.Boundaries[axis]!.Value);
            misfit = Math.Max(misfit, own);
        }

        return new(posed, bases, posed.UncertaintyBy(factor => factor.Noise) with { Misfit = misfit });
    }

    public override (double Tail, Space Better) Adapted(AnyTrain[] fields, double threshold)
    {
        // The cells' errors add in squares.
        double perCell = threshold / Math.Sqrt(Meshes.Sum(mesh => Math.Min(mesh.Cells.Length, 16)));
        CellSpectrum[]?[][] spectra = [.. fields.Where(field => field.KnownRms.Sign != 0).Select(SpectraOf)];
        double squares = 0;
        Mesh Better(int axis, Mesh mesh)
        {
            CellSpectrum[] worst = [.. mesh.Cells.Select((_, cell) => spectra.Select(own => own[axis]![cell]).MaxBy(own => own.Tail)!)];
            squares += worst.Sum(cell => cell.Tail * cell.Tail);
            Cell[][] refined = [.. mesh.Cells.Zip(worst, (cell, spectrum) => spectrum.Refined(cell, perCell, mesh.Box))];

            // Under the cap, the worst cells come first.
            int nodes = mesh.Size;
            foreach (int cell in Enumerable.Range(0, worst.Length).OrderByDescending(cell => worst[cell].Tail))
            {
                int more = refined[cell].Sum(part => part.Degree + 1) - mesh.Cells[cell].Degree - 1;
                bool fits = nodes + more <= ShareForAdapting * MostNodes;
                refined[cell] = fits ? refined[cell] : [mesh.Cells[cell]];
                nodes += fits ? more : 0;
            }

            return new(mesh.Box, refined.SelectMany(parts => parts));
        }

        Continuum better = spectra.Length == 0 ? this : With(Better);
        return (Math.Sqrt(squares), better);
    }

    /// <summary>This or a finer one, with at least twice so many unknowns if the cap allows.</summary>
    public Continuum WithRoomFor(int count) =>
        WideNumber.Product(assembly.Rows).ToDouble() < 2 * count && Finer() is Continuum finer ? finer.WithRoomFor(count) : this;

    public override Space? Finer()
    {
        static Cell[] Raised(Cell cell) =>
            cell.Degree < HighestDegree ? [cell with { Degree = cell.Degree + Math.Max(2, cell.Degree / 4) }] : cell.Split(0.5, 3 * cell.Degree / 4);

        static Mesh Better(int axis, Mesh mesh) => new(mesh.Box, mesh.Cells.SelectMany(Raised));

        return Meshes.All(mesh => Better(0, mesh).Size <= MostNodes) ? With(Better) : null;
    }

    private static int MostNodesOf(Frame frame) =>
        frame.Effort.Options.MaxDegree + 1 ?? (frame.Grid.Dimensions == 1 ? MostNodesAlone : MostNodesAmongOthers);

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
            return [.. mesh.Cells.Zip(mesh.Starts, (cell, start) => CellSpectrum.Of(cell, nodes.RowRange(start, cell.Degree + 1)))];
        }

        return [.. bases.Select(Along)];
    }
}
