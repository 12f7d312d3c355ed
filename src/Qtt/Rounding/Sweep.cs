using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// One pass that splits off an orthonormal core at each site, and leaves the rest in the last. Rounding, TT-SVD and
/// multiscale interpolation differ only in how the carried matrix takes in a site.
/// </summary>
internal sealed class Sweep
{
    private readonly Workspace workspace;
    private readonly double[] discarded;

    private Sweep(Workspace workspace, int sites)
    {
        this.workspace = workspace;
        Cores = new DeviceCore[sites];
        discarded = new double[sites];
    }

    /// <summary>
    /// Turns the carry (rank × anything) into a new matrix ((digit, rank) × anything). The last site's columns are
    /// summed.
    /// </summary>
    public delegate DeviceMatrix Absorber(DeviceMatrix carry, int site);

    public DeviceCore[] Cores { get; }

    public bool ReachedMaxRank { get; private set; }

    /// <summary>The norm of the result of a rightward sweep.</summary>
    public double Norm { get; private set; }

    /// <summary>
    /// With sketches, each site's basis is that of its unfolding times its sketch, which is then released. With
    /// rare points, the bases are orthonormal in the norm that weights them.
    /// </summary>
    public static Sweep Run(
        TrainEngine engine,
        IReadOnlyList<int> modeSizes,
        bool leftward,
        Factorization kind,
        DeviceMatrix carry,
        Absorber absorb,
        Func<int, Cut> cutAt,
        DeviceMatrix[]? sketches = null,
        RarePoints? rare = null
    )
    {
        Workspace workspace = engine.Workspace;
        Sweep sweep = new(workspace, modeSizes.Count);
        for (int step = 0; step < sweep.Cores.Length; step++)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            int site = leftward ? sweep.Cores.Length - 1 - step : step;
            bool isLast = step == sweep.Cores.Length - 1;
            if (step > 0 && !isLast && rare?.Weighted(carry) is { } weighted)
            {
                workspace.Release(carry);
                carry = weighted;
            }

            DeviceMatrix unfolded = absorb(carry, site);
            if (step > 0)
            {
                workspace.Release(carry);
            }

            DeviceMatrix basis;
            if (!isLast)
            {
                Cut cut = cutAt(site);
                (basis, carry, Outcome outcome) = sketches is null
                    ? workspace.Split(kind, unfolded, cut)
                    : SplitSketched(workspace, unfolded, sketches[site], cut);
                sweep.discarded[site] = outcome.Discarded;
                sweep.ReachedMaxRank |= cut.WasCapped(outcome);
                engine.Watch?.Invoke(step, modeSizes.Count, outcome);
            }
            else
            {
                basis = workspace.Product(workspace.Ones(1, unfolded.Columns), unfolded.Transposed);
                sweep.Norm = leftward ? 0 : workspace.Await(workspace.Norm(basis)).Norm;
            }

            workspace.Release(unfolded);
            DeviceCore core = DeviceCore.OfBasis(rare?.Pass(basis, modeSizes[site]) ?? basis, modeSizes[site]);
            sweep.Cores[site] = leftward ? core.Mirrored : core;
        }

        if (rare is { HasWeights: true })
        {
            sweep.Norm = rare.PlainNorm;
        }

        return sweep;
    }

    /// <summary>
    /// The norm lost, given how much each site's loss is magnified. The losses are orthogonal, so their squares add.
    /// </summary>
    public double Discarded(Func<int, double> gainAt)
    {
        double squares = 0;
        for (int site = 0; site < discarded.Length; site++)
        {
            double loss = discarded[site] == 0 ? 0 : discarded[site] * gainAt(site);
            squares += loss * loss;
        }

        return Math.Sqrt(squares);
    }

    /// <summary>The left-orthogonal train that a rightward sweep made.</summary>
    public DeviceTrain ToTrain(SiteWeights sites, long exponent) => new(workspace, sites, Cores, exponent, Norm, 1);

    private static (DeviceMatrix Basis, DeviceMatrix Weights, Outcome Outcome) SplitSketched(
        Workspace workspace,
        in DeviceMatrix unfolded,
        in DeviceMatrix sketch,
        Cut cut
    )
    {
        DeviceMatrix seen = workspace.Product(unfolded, sketch);
        DeviceMatrix basis = workspace.Allocate(Math.Min(seen.Rows, seen.Columns), seen.Rows);
        Outcome outcome = workspace.Await(workspace.Factorize(Factorization.Qr, seen, basis, null, cut));
        workspace.Release(seen, sketch);
        basis = basis.RowRange(0, outcome.Rank);
        return (basis, workspace.Product(basis, unfolded), outcome);
    }
}
