using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// One pass that splits off an orthonormal core at each site, and leaves the rest in the last. Rounding, TT-SVD and
/// multiscale interpolation differ only in how the carried matrix takes in a site.
/// </summary>
internal sealed class Sweep
{
    private readonly TrainEngine engine;
    private readonly Workspace workspace;
    private readonly SweepPlan plan;
    private readonly Action<int, WideNumber>? hearsNorm;
    private readonly double[] discarded;

    // The shift at which each site was cut; null while all are 0.
    private long[]? shifts;
    private double[]? logLengths;
    private int step;

    private Sweep(TrainEngine engine, SweepPlan plan, DeviceMatrix carry, Action<int, WideNumber>? hearsNorm)
    {
        this.engine = engine;
        this.plan = plan;
        this.hearsNorm = hearsNorm;
        workspace = engine.Workspace;
        Carry = carry;
        Cores = new DeviceCore[plan.ModeSizes.Count];
        discarded = new double[Cores.Length];
    }

    /// <summary>
    /// Turns the carry (rank × anything) into a new matrix ((digit, rank) × anything). The last site's columns are
    /// summed.
    /// </summary>
    public delegate DeviceMatrix Absorber(DeviceMatrix carry, int site);

    /// <summary>Stands in for the plain factorization of a site's matrix.</summary>
    public delegate SiteSplit Splitter(DeviceMatrix unfolded, SiteCut cut);

    public DeviceCore[] Cores { get; }

    /// <summary>What the sites so far have left. That of a sweep which stays open is the caller's.</summary>
    public DeviceMatrix Carry { get; private set; }

    public bool ReachedMaxRank { get; private set; }

    /// <summary>The result's norm, without any weights. A leftward sweep knows it only if it gave weights.</summary>
    public double Norm { get; private set; }

    /// <summary>The largest norm of a matrix that was split, weights included.</summary>
    public WideNumber LargestNorm { get; private set; }

    /// <summary>The cores and their norm are in units of 2^Shift. It is 0 unless the sweep rescales.</summary>
    public long Shift { get; private set; }

    private int Site => plan.SiteAt(step);

    /// <summary>
    /// With rare points, the bases are orthonormal in the norm that weights them. A sweep that rescales keeps its carry
    /// within range; its cuts and losses stay in the units in which it began. One that stays open takes over the carry,
    /// and splits its last site too. Given a likely rank, a card may <see cref="Lookahead">go ahead</see> of the host.
    /// The absorber must then bear rows of zeros, and being asked for a site again.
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
        Action<int, WideNumber>? hearsNorm = null,
        int likelyRank = int.MaxValue,
        bool staysOpen = false
    )
    {
        SweepPlan plan = new(modeSizes, leftward, kind, absorb, cutAt, split, rare, rescales, staysOpen);
        Sweep sweep = new(engine, plan, carry, hearsNorm);
        Lookahead lookahead = new(engine, plan, likelyRank);
        while (sweep.step < plan.Splits)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            if (lookahead.Suits(sweep.step))
            {
                sweep.TakeRun(lookahead);
            }
            else
            {
                sweep.TakeSite();
            }
        }

        if (!staysOpen)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            sweep.Close();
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

    private Cut NextCut() => plan.CutAt(Site).InUnits(Shift);

    private void TakeSite()
    {
        if (step > 0 && plan.Rare?.Weighted(Carry) is { } weighted)
        {
            workspace.Release(Carry);
            Carry = weighted;
        }

        DeviceMatrix unfolded = plan.Absorb(Carry, Site);
        ReleaseCarry();
        Cut cut = NextCut();
        Accept(plan.Split(workspace, unfolded, new SiteCut(Site, cut, Shift, Pads: false)), cut, guess: null);
    }

    private void TakeRun(Lookahead lookahead)
    {
        int start = step;
        List<Guess> guesses = lookahead.Run(step, Carry, Shift);
        foreach (Guess guess in guesses)
        {
            if (!guess.Meets(NextCut(), plan.Rare?.LogCap ?? 0))
            {
                break;
            }

            ReleaseCarry();
            Accept(guess.Split, guess.Cut, guess);
        }

        foreach (Guess wasted in guesses.Skip(step - start))
        {
            wasted.Release(workspace);
        }

        lookahead.Learn(step - start);
    }

    /// <summary>The first stays the caller's, unless the sweep hands back another for it.</summary>
    private void ReleaseCarry()
    {
        if (step > 0 || plan.StaysOpen)
        {
            workspace.Release(Carry);
        }
    }

    private void Accept(SiteSplit split, Cut cut, Guess? guess)
    {
        Outcome outcome = workspace.Await(split.Factors.Ticket);
        outcome = split.Settle?.Invoke(outcome) ?? outcome;
        Note(cut, outcome);
        engine.Watch?.Invoke(step, Cores.Length, outcome);
        Carry = Rescaled(split.Factors.Weights, plan.ScaleOf(outcome.Norm));
        Keep(split.Factors.Basis, Carry, guess?.CoreOnHost);
        if (step < plan.Splits)
        {
            plan.Rare?.HeedCrest(Carry, guess?.CarryOnHost);
        }
    }

    private void Close()
    {
        DeviceMatrix unfolded = plan.Absorb(Carry, Site);
        ReleaseCarry();
        DeviceMatrix basis = workspace.Product(workspace.Ones(1, unfolded.Columns), unfolded.Transposed);
        Norm = plan.Leftward ? 0 : workspace.Await(workspace.Norm(basis)).Norm;
        workspace.Release(unfolded);
        Keep(basis, carry: null, coreOnHost: null);
        logLengths = plan.Rare is null ? null : [0, .. plan.Rare.Steps.Select(passed => passed.LogLength)];
        if (plan.Rare is { HasWeights: true } rare)
        {
            // Far below the weighted norm, the plain one is lost in round-off or underflows.
            Norm = Math.Max(rare.PlainNorm, Precision.Epsilon * Norm);
        }
    }

    private void Keep(DeviceMatrix basis, DeviceMatrix? carry, HostMatrix? coreOnHost)
    {
        int mode = plan.ModeSizes[Site];
        DeviceCore core = DeviceCore.OfBasis(plan.Rare?.Pass(basis, mode, carry, coreOnHost) ?? basis, mode);
        Cores[Site] = plan.Leftward ? core.Mirrored : core;
        step++;
    }

    private void Note(Cut cut, Outcome outcome)
    {
        discarded[Site] = outcome.Discarded;
        shifts?[Site] = Shift;
        ReachedMaxRank |= cut.WasCapped(outcome);
        WideNumber norm = new(outcome.Norm, Shift);
        LargestNorm = norm.Log > LargestNorm.Log ? norm : LargestNorm;
        hearsNorm?.Invoke(Site, norm);
    }

    private DeviceMatrix Rescaled(DeviceMatrix carry, int scale)
    {
        if (scale == 0)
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
