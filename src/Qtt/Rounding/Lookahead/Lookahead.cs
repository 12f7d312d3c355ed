using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// Lets a sweep on a card split a run of sites without waiting for their ranks. It pads each to a rank that should
/// suffice, takes the cuts and the unit to stay, and forecasts the caps. One wait then tells the ranks, and another
/// brings what the rare points need. The sweep takes the sites up to the first for which a guess was wrong.
/// </summary>
internal sealed class Lookahead
{
    // From about this rank a library does an SVD sooner than one group, and a wait is a hundredth of either's time.
    private const int MostRoom = 48;
    private const int LeastRoom = 16;

    // A higher rank would too often outgrow the room, and waste the run.
    private const int MostLikely = 32;

    // Sites in a run. Each wrong guess halves the next, so that wasted work stays in proportion to the sweep's.
    private const int LongestRun = 128;

    private readonly TrainEngine engine;
    private readonly Workspace workspace;
    private readonly SweepPlan plan;
    private int likelyRank;
    private int reach = LongestRun;
    private int latestRun;
    private bool hasMetLargeSite;

    public Lookahead(TrainEngine engine, SweepPlan plan, int likelyRank)
    {
        this.engine = engine;
        this.plan = plan;
        this.likelyRank = likelyRank;
        workspace = engine.Workspace;
    }

    private int Room => Math.Clamp(2 * likelyRank, LeastRoom, MostRoom);

    public bool Suits(int step) =>
        workspace.Padding is not null
        && !hasMetLargeSite
        && likelyRank <= MostLikely
        && plan.Rare?.CanScout(step) != false;

    /// <summary>Some sites from a step on, or none, trimmed to their ranks. The carry stays the caller's.</summary>
    public List<Guess> Run(int step, in DeviceMatrix carry, long shift)
    {
        List<Guess> queued = Queue(step, Math.Min(plan.Splits, step + reach), carry, shift);
        List<Guess> guesses = Ranked(queued);
        foreach (Guess wasted in queued.Skip(guesses.Count))
        {
            wasted.Release(workspace);
        }

        workspace.Batch(guesses.Count, 0, index => guesses[index] = Trimmed(guesses, index));
        if (plan.Rare is { } rare && guesses.Count > 0)
        {
            FetchForRarePoints(guesses, rare.SeeksCrests);
        }

        latestRun = queued.Count;
        return guesses;
    }

    /// <summary>Hears how many sites of the latest run the sweep has taken.</summary>
    public void Learn(int taken) => reach = Math.Clamp(taken < latestRun ? reach / 2 : 2 * reach, 1, LongestRun);

    private List<Guess> Queue(int start, int end, DeviceMatrix carry, long shift)
    {
        List<Guess> queued = [];
        using PointScout? scout = plan.Rare?.NewScout();
        for (int step = start; step < end && Suits(step); step++)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            int site = plan.SiteAt(step);
            int mode = plan.ModeSizes[site];
            double logCap = plan.Rare?.ForecastLogCap(step) ?? 0;
            bool isWeighted = scout is not null && step > 0;
            using Held taken = isWeighted ? new(scout!.Weighted(carry, logCap), workspace) : new(carry, null);
            DeviceMatrix unfolded = plan.Absorb(taken.Matrix, site);
            int rows = isWeighted ? mode * carry.Rows : unfolded.Rows;
            if (!workspace.Padding!.IsBrief(Factorization.Qr, rows, unfolded.Columns))
            {
                workspace.Release(unfolded);
                hasMetLargeSite = true;
                break;
            }

            Cut cut = plan.CutAt(site).InUnits(shift);
            Cut padded = cut with { MaxRank = Math.Min(cut.MaxRank, Room) };
            SiteSplit split = plan.Split(workspace, unfolded, new SiteCut(site, padded, shift, Pads: true));
            DeviceMatrix basis = DeviceCore.Narrowed(workspace, split.Factors.Basis, mode, rows / mode);
            scout?.Pass(basis, mode);
            carry = split.Factors.Weights;
            queued.Add(new Guess(split with { Factors = split.Factors with { Basis = basis } }, mode, cut, logCap));
            workspace.Padding.Flush();
        }

        return queued;
    }

    /// <summary>Those that had room enough, up to one whose carry needs another unit.</summary>
    private List<Guess> Ranked(List<Guess> queued)
    {
        List<Guess> guesses = [];
        foreach (Guess guess in queued)
        {
            Outcome outcome = workspace.Await(guess.Split.Factors.Ticket);
            if (guess.Cut.MaxRank > Room && (guess.Cut with { MaxRank = Room }).WasCapped(outcome))
            {
                likelyRank = Room;
                break;
            }

            guesses.Add(guess with { Outcome = outcome });
            if (plan.ScaleOf(outcome.Norm) != 0)
            {
                break;
            }
        }

        return guesses;
    }

    private Guess Trimmed(List<Guess> guesses, int index)
    {
        Guess guess = guesses[index];
        DeviceMatrix basis = guess.Basis.RowRange(0, guess.Outcome.Rank);
        int leftRank = index == 0 ? basis.Columns / guess.Mode : guesses[index - 1].Outcome.Rank;
        Factored factors = new(
            DeviceCore.Narrowed(workspace, basis, guess.Mode, leftRank),
            guess.Carry.RowRange(0, basis.Rows),
            Ticket.Of(guess.Outcome)
        );
        return guess with { Split = guess.Split with { Factors = factors } };
    }

    private void FetchForRarePoints(List<Guess> guesses, bool withCarries)
    {
        static DeviceMatrix CoreOf(Guess guess) =>
            guess.Basis.Reshaped(guess.Basis.Rows * guess.Mode, guess.Basis.Columns / guess.Mode);

        IEnumerable<DeviceMatrix> carries = withCarries ? guesses.Select(guess => guess.Carry.Transposed) : [];
        HostMatrix[] fetched = FetchActing([.. guesses.Select(CoreOf), .. carries]);
        for (int index = 0; index < guesses.Count; index++)
        {
            guesses[index] = guesses[index] with
            {
                CoreOnHost = fetched[index],
                CarryOnHost = withCarries ? fetched[guesses.Count + index] : null,
            };
        }
    }

    /// <summary>Each matrix as it acts in the planes, with one wait for all.</summary>
    private HostMatrix[] FetchActing(DeviceMatrix[] matrices)
    {
        Workspace planes = workspace.Planes;
        int parts = workspace.Parts;
        CoreShape[] shapes = Array.ConvertAll(matrices, own => new CoreShape(parts * own.Rows, 1, parts * own.Columns));
        long[] starts = CoreShape.StartsOf(shapes);
        using Held all = new(planes.Allocate(1, starts[^1]), planes);
        workspace.Batch(matrices.Length, 0, Gather);
        return Array.ConvertAll(CoreShape.Split(planes.Download(all.Matrix), shapes), core => core.Wide);

        void Gather(int index)
        {
            using Held acting = workspace.Acting(matrices[index]);
            DeviceMatrix own = all.Matrix.ColumnRange((int)starts[index], shapes[index].Count);
            planes.Copy(acting.Matrix, own.Reshaped(acting.Matrix.Rows, acting.Matrix.Columns));
        }
    }
}
