using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// One pass that splits off an orthonormal core at each site, and leaves the rest in the last. Rounding, TT-SVD and
/// multiscale interpolation differ only in how the carried matrix takes in a site.
/// </summary>
internal sealed class Sweep
{
    // A carry whose norm is within 2^±this is far enough from the ends of a double's range, even squared.
    private const int LargestScale = 100;

    private readonly Workspace workspace;
    private readonly double[] discarded;

    // The shift at which each site was cut; null while all are 0.
    private long[]? shifts;
    private double[]? logLengths;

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

    /// <summary>
    /// Stands in for the plain factorization of a site's matrix, which is in units of 2^shift, as the cut is.
    /// </summary>
    public delegate (DeviceMatrix Basis, DeviceMatrix Carry, Outcome Outcome) Splitter(
        DeviceMatrix unfolded,
        int site,
        Cut cut,
        long shift
    );

    public DeviceCore[] Cores { get; }

    public bool ReachedMaxRank { get; private set; }

    /// <summary>The result's norm, without any weights. A leftward sweep knows it only if it gave weights.</summary>
    public double Norm { get; private set; }

    /// <summary>The largest norm of a matrix that was split, weights included.</summary>
    public WideNumber LargestNorm { get; private set; }

    /// <summary>The cores and their norm are in units of 2^Shift. It is 0 unless the sweep rescales.</summary>
    public long Shift { get; private set; }

    /// <summary>
    /// With rare points, the bases are orthonormal in the norm that weights them. A sweep that rescales keeps its carry
    /// within range; its cuts and losses stay in the units in which it began.
    /// </summary>
    public static Sweep Run(
        TrainEngine engine,
        IReadOnlyList<int> modeSizes,
        bool leftward,
        Factorization kind,
        DeviceMatrix carry,
        Absorber absorb,
        Func<int, Cut> cutAt,
        Splitter? split = null,
        RarePoints? rare = null,
        bool rescales = false,
        Action<int, WideNumber>? hearsNorm = null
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
                Cut cut = cutAt(site).InUnits(sweep.Shift);
                (basis, carry, Outcome outcome) = split?.Invoke(unfolded, site, cut, sweep.Shift)
                    ?? workspace.Split(kind, unfolded, cut);
                sweep.Note(site, cut, outcome);
                hearsNorm?.Invoke(site, new WideNumber(outcome.Norm, sweep.Shift));
                engine.Watch?.Invoke(step, modeSizes.Count, outcome);
                carry = rescales ? sweep.Rescaled(carry, outcome.Norm) : carry;
            }
            else
            {
                basis = workspace.Product(workspace.Ones(1, unfolded.Columns), unfolded.Transposed);
                sweep.Norm = leftward ? 0 : workspace.Await(workspace.Norm(basis)).Norm;
            }

            workspace.Release(unfolded);
            basis = rare?.Pass(basis, modeSizes[site], isLast ? null : carry) ?? basis;
            DeviceCore core = DeviceCore.OfBasis(basis, modeSizes[site]);
            sweep.Cores[site] = leftward ? core.Mirrored : core;
        }

        sweep.logLengths = rare is null ? null : [0, .. rare.Steps.Select(passed => passed.LogLength)];
        if (rare is { HasWeights: true })
        {
            // Far below the weighted norm, the plain one is lost in round-off or underflows.
            sweep.Norm = Math.Max(rare.PlainNorm, Precision.Epsilon * sweep.Norm);
        }

        return sweep;
    }

    /// <summary>
    /// The norm lost, given how much each site's loss is magnified. The losses are orthogonal, so their squares add.
    /// </summary>
    public WideNumber Discarded(Func<int, double> gainAt)
    {
        WideNumber squares = default;
        for (int site = 0; site < discarded.Length; site++)
        {
            WideNumber loss = discarded[site] == 0 ? default : LossAt(site).Times(gainAt(site));
            squares = squares.Plus(loss.Times(loss));
        }

        return squares.Sqrt();
    }

    /// <summary>The same at a single point, where the losses may all have one sign.</summary>
    public WideNumber DiscardedAtPoint(Func<int, double> logGainAt)
    {
        WideNumber sum = default;
        for (int site = 0; site < discarded.Length; site++)
        {
            sum = discarded[site] == 0 ? sum : sum.Plus(LossAt(site).Times(WideNumber.Exp(logGainAt(site))));
        }

        return sum;
    }

    /// <summary>The left-orthogonal train that a rightward sweep made.</summary>
    public DeviceTrain ToTrain(SiteWeights sites, long exponent) =>
        new(workspace, sites, Cores, exponent + Shift, Norm, 1, logLengths);

    private WideNumber LossAt(int site) => new(discarded[site], shifts?[site] ?? 0);

    private void Note(int site, Cut cut, Outcome outcome)
    {
        discarded[site] = outcome.Discarded;
        shifts?[site] = Shift;
        ReachedMaxRank |= cut.WasCapped(outcome);
        WideNumber norm = new(outcome.Norm, Shift);
        LargestNorm = norm.Log > LargestNorm.Log ? norm : LargestNorm;
    }

    private DeviceMatrix Rescaled(DeviceMatrix carry, double norm)
    {
        int scale = double.IsNormal(norm) ? Math.ILogB(norm) : 0;
        if (Math.Abs(scale) <= LargestScale)
        {
            return carry;
        }

        DeviceMatrix scaled = workspace.Allocate(carry.Rows, carry.Columns);
        workspace.Copy(carry, scaled, Math.ScaleB(1, -scale));
        workspace.Release(carry);
        shifts ??= new long[discarded.Length];
        Shift += scale;
        return scaled;
    }
}
