using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

/// <summary>Which way a train's cores are orthonormal.</summary>
public enum CanonicalSide
{
    /// <summary>Each core has orthonormal columns as a matrix of (left, digit) × right.</summary>
    Left,

    /// <summary>Each core has orthonormal rows as a matrix of left × (digit, right).</summary>
    Right,
}

/// <summary>
/// Orthonormal cores, whose plain product times the norm is the train. A real one has no imaginary plane.
/// </summary>
internal sealed record Canonical(Core[] Real, Core[]? Imaginary, WideNumber Norm);

// The forms in which tools for quantum states take a train. Only round-off is dropped.
internal sealed partial class AnyTrain
{
    public Canonical Canonical(CanonicalSide side, CancellationToken cancellation)
    {
        if (!Enum.IsDefined(side))
        {
            throw new QttInputException($"{side} is not a side");
        }

        return Lossless.Run(MaxRank, IsComplex, engine => CanonicalOn(engine, side), cancellation);
    }

    /// <summary>For each bond, the singular values of the train as a matrix, the largest first.</summary>
    public WideNumber[][] SchmidtValues(CancellationToken cancellation) =>
        Lossless.Run(MaxRank, IsComplex, SchmidtValuesOn, cancellation);

    private Canonical CanonicalOn(TrainEngine engine, CanonicalSide side)
    {
        Core[] Turned(Core[] cores) => side == CanonicalSide.Left ? cores : Core.Mirrored(cores);

        DeviceTrain orthogonal = engine.Orthogonalized(engine.Upload(Rearranged(Turned, null)), pointFactor: 0);
        WideNumber norm = orthogonal.Rms.Times(EntryCount.Sqrt());
        if (norm.Sign == 0)
        {
            throw new QttInputException($"the zero train has no canonical form");
        }

        // Each core is a multiple of an orthonormal one.
        ComplexCores cores = engine.Workspace is ComplexWorkspace planes
            ? planes.Download(orthogonal)
            : ComplexCores.Of(orthogonal.Download());
        double Length(Core real, Core imaginary) =>
            double.Hypot(Summed.Length(real.Values), Summed.Length(imaginary.Values));

        double[] scales =
        [
            .. cores.Real.Zip(cores.Imaginary, (real, imaginary) =>
                Math.Sqrt(real.RightRank) / Length(real, imaginary)
            ),
        ];
        Core[] Scaled(Core[] plane) => Turned([.. plane.Zip(scales, (core, scale) => core.Scaled(scale))]);

        return new(Scaled(cores.Real), IsComplex ? Scaled(cores.Imaginary) : null, norm);
    }

    private WideNumber[][] SchmidtValuesOn(TrainEngine engine)
    {
        Workspace workspace = engine.Workspace;
        DeviceTrain orthogonal = engine.Orthogonalized(engine.Upload(Rebalanced()), pointFactor: 0);
        WideNumber unit = new WideNumber(orthogonal.Sites.RmsPerNorm, orthogonal.Exponent).Times(EntryCount.Sqrt());
        WideNumber[][] values = new WideNumber[SiteCount - 1][];
        SiteSplit Split(DeviceMatrix unfolded, SiteCut cut)
        {
            Factored factors = workspace.Factor(Factorization.Qr, unfolded, cut.Cut, pads: false);
            using Held acting = workspace.Acting(factors.Weights);

            // The real form of a complex matrix has each value twice.
            double[] twice = SingularValues(workspace.Planes, acting.Matrix);
            values[cut.Site - 1] = [.. twice.Chunk(PartCount).Select(same => unit.Times(same[0]))];
            return new(factors);
        }

        Sweep.Run(
            engine,
            ModeSizes,
            leftward: true,
            Factorization.Qr,
            workspace.Ones(1, 1),
            (carry, site) => orthogonal.Cores[site].Mirrored.Absorb(workspace, carry),
            _ => new Cut(0, 0),
            Split
        );
        return values;
    }

    private static double[] SingularValues(Workspace workspace, DeviceMatrix matrix)
    {
        DeviceMatrix copy = workspace.Allocate(matrix.Rows, matrix.Columns);
        workspace.Copy(matrix, copy);
        (DeviceMatrix basis, DeviceMatrix weights, _) = workspace.Split(Factorization.Svd, copy, new Cut(0, 0));
        IEnumerable<double[]> rows = workspace.Download(weights).Chunk(weights.Columns);
        double[] values = [.. rows.Select(row => Summed.Length(row)).OrderDescending()];
        workspace.Release(copy, basis, weights);
        return values;
    }
}
