using Qtt.Building;
using Qtt.DeviceTrains;
using Qtt.Methods;

namespace Qtt.Operators;

/// <summary>
/// Finds the Chebyshev moments of an operator in its start, and builds their density over energy. On the identity they
/// are traces, so the mean over all sites is exact. Where the ranks make that hopeless, a second route samples sites.
/// </summary>
internal sealed class DensityRunner : ISpectralRunner
{
    private const double ShareOfTrain = 0.2;

    // Once traces reach this rank, their cost is forecast: the cubes of all bonds' ranks, summed over the steps. This
    // much of it takes two cores a minute or two.
    private const int RankOfForecast = 48;
    private const double MostCost = 1e10;

    // Sites are drawn until the tolerance is met. Where the most would not meet it, the usual number will do.
    private const int FewestSites = 32;
    private const int UsualSites = 256;
    private const int MostSites = 1 << 14;

    // Up to so many sites, all are taken.
    private const int SmallLattice = 1 << 10;

    // By default the energies reach so many broadenings beyond the range, where a peak is down to 1%.
    private const double Wings = 10;
    private const int DefaultDigits = 20;

    private readonly SpectralProblem problem;
    private readonly Grid grid;
    private readonly Interval energies;
    private readonly Resolvent resolvent;
    private readonly double broadening;

    // What the latest trial has found so far.
    private MomentRun? exact;
    private SiteSample? sample;

    // The density's RMS value. Until a trial shows it to be far smaller, it is that of an even spectrum.
    private double size;

    public DensityRunner(SpectralProblem problem, EnergyWindow window)
    {
        broadening = window.Broadening;
        if (!(broadening > 0 && double.IsFinite(broadening)))
        {
            throw new QttInputException($"{Setting.Broadening} must be above zero, not {broadening}");
        }

        if (problem.Start.KnownRms.Sign == 0)
        {
            throw new QttInputException($"the zero train has no spectral density");
        }

        if (problem.Options.Method != BuildMethod.Direct || problem.Options.SeriesSettings.NeedsRecursion)
        {
            throw new QttInputException($"a spectral density has one method and one basis, so leave those options out");
        }

        this.problem = problem;
        Interval range = problem.Range;
        (double lower, double upper) = window.Ends
            ?? (range.Low - (Wings * broadening), range.High + (Wings * broadening));
        grid = Grid.Uniform(lower, upper, window.Digits ?? DefaultDigits);
        energies = new Interval(lower, upper);
        resolvent = new Resolvent(range, energies, broadening);
        size = resolvent.EvenRms;
    }

    public string Title =>
        FormattableString.Invariant(
            $"{(problem.IsOnIdentity ? "a density of states" : Work)}, broadened by {broadening}"
        );

    public string Work => "a spectral density";

    public Phrase LowerDegree => new($"use a larger {Setting.Broadening}");

    public Phrase? Shortfall =>
        sample is null or { IsWhole: true }
            ? null
            : new(
                $"that is the sampling error of {sample.Count} random sites, since the exact mean needs high ranks; accept it with a looser {Setting.Tol}, or allow those with {Setting.MaxRank}"
            );

    /// <summary>A cap on the ranks is the caller's word on what the traces may cost.</summary>
    public int RouteCount => problem.IsOnIdentity && problem.Options.MaxRank is null ? 2 : 1;

    public string MethodOf(Trial trial) => trial.Route == 0 ? "moments" : "moments by sites";

    public AnyTrain TrainOf(Draft draft) => draft.Train.Any;

    /// <summary>
    /// A relative error δ in the start moves at most 4δ of the weight, each part of which is a peak of area 1. One in
    /// the operator acts between two resolvents.
    /// </summary>
    public Norms InheritedError(Norms ofStart)
    {
        Norms twoPoles = resolvent.Pole.Times(resolvent.Pole.Max).Times(1 / Math.PI);
        WideNumber moved = ofStart.Rms.Over(problem.Start.KnownRms).Times(4);
        return twoPoles.Times(problem.ErrorOfOperator.Plus(moved.Times(broadening)));
    }

    public Task<Ending> Run(Trial trial, RunContext run)
    {
        LoadSettings settings = trial.Restrict(problem.Options.LoadSettings);
        exact = null;
        sample = null;
        StopReason? cap;
        if (trial.Route == 0)
        {
            exact = new(problem, resolvent) { Watch = RouteCount > 1 ? RequireBearableCost : null };
            cap = exact.Run(problem.Start, trial.Tolerance, size, settings, run);
        }
        else
        {
            cap = SampleSites(trial.Tolerance, settings, run);
        }

        return Task.FromResult<Ending>(AttemptOf(trial, run, trial.CapBeside(cap))!);
    }

    public Attempt? Salvage(Trial trial, RunContext run) => AttemptOf(trial, run, StopReason.TimeLimit);

    /// <summary>A trace's ranks grow about as its degree does.</summary>
    private static void RequireBearableCost(DeviceTrain polynomial, int degree, int last)
    {
        double ofStep = polynomial.Cores.Sum(core => Math.Pow(core.RightRank, 3));
        double ofRest = ofStep * degree / 4 * (Math.Pow((double)last / degree, 4) - 1);
        if (polynomial.MaxRank >= RankOfForecast && ofRest > MostCost)
        {
            throw new MethodRefusedException(
                $"the exact traces have rank {polynomial.MaxRank} after {degree} of {last} steps"
            );
        }
    }

    private static int SitesFor(int drawn, double excess)
    {
        double needed = Math.Ceiling(drawn * excess * excess);
        return Math.Max(FewestSites, needed <= MostSites ? (int)needed : UsualSites);
    }

    private StopReason? SampleSites(double tolerance, LoadSettings settings, RunContext run)
    {
        double siteCount = problem.Grid.PointCount.ToDouble();
        bool takesAll = siteCount <= SmallLattice;
        sample = new(resolvent, energies, takesAll ? siteCount : double.PositiveInfinity);
        RunContext unheard = run with { Feed = new ProgressFeed(null) };
        double ofSite = takesAll ? tolerance : Math.Max(tolerance, 1.0 / UsualSites) / 10;
        Random random = new(problem.Options.Seed);
        HashSet<string> taken = [];
        int[] digits = new int[problem.Grid.SiteCount];
        while (true)
        {
            // In a random order, all sites so far are a fair sample if the time runs out.
            problem.Grid.DrawDigits(random, digits);
            if (takesAll && !taken.Add(string.Join(' ', digits)))
            {
                continue;
            }

            MomentRun site = new(problem, resolvent);
            StopReason? cap = site.Run(ExactTrains.AtDigits(problem.Grid, digits), ofSite, size, settings, unheard);
            sample.Add(site);

            double error = sample.Error.Rms.ToDouble() / sample.Rms;
            int wanted = takesAll ? (int)siteCount : SitesFor(sample.Count, error / ((1 - ShareOfTrain) * tolerance));
            run.Feed.Error = error;
            run.Feed.Report("sites", sample.Count, Math.Max(wanted, sample.Count), [1]);
            if (sample.Count >= wanted)
            {
                return cap;
            }
        }
    }

    /// <summary>Null if there are no moments yet.</summary>
    private Attempt? AttemptOf(Trial trial, RunContext run, StopReason? cap)
    {
        double[] found = sample?.Moments ?? exact?.Moments ?? [];
        if (found.Length == 0)
        {
            return null;
        }

        Norms error = sample?.Error ?? exact!.Error;

        // There is no use in fitting what is far below the error, least of all the ripple of a series cut short.
        double useful = Math.Min(0.01 * error.Rms.ToDouble() / size, 1e-3);
        BuildOptions options = new()
        {
            Tolerance = Math.Max(ShareOfTrain * trial.Tolerance, useful),
            Norm = problem.Options.Norm,
            MaxRank = problem.Options.MaxRank,
            MaxMemory = problem.Options.MaxMemory,
            TimeLimit = problem.TimeLeft < TrialLoop.ShortWhile ? TrialLoop.ShortWhile : problem.TimeLeft,
            Threads = problem.Options.Threads,
            Seed = problem.Options.Seed,
        };
        BatchFunction density = (at, values) => resolvent.Densities(found, at, values);
        BuildResult built = TrainBuilder.Build(density, grid, options, null, run.Cancellation);
        AnyTrain train = built.Any;
        cap ??= built.Report.Converged ? null : built.Report.StopReason;

        double rms = train.KnownRms.ToDouble();
        bool wasOverrated = rms <= size / 2;
        size = wasOverrated ? rms : size;
        string ofSites = sample is null ? "" : $", at {sample.Count} sites";
        Draft draft = new(
            MethodOf(trial),
            Plan: $"{found.Length} Chebyshev moments on {problem.Range}{ofSites}",
            train.Parts
        )
        {
            Device = run.Device.Name,
            Degree = found.Length - 1,
            RestsOnGuess = wasOverrated,
            Cap = cap,
            IsHopeless = sample is { IsWhole: false },
        };
        return problem.Standard.Judge(draft, train, error + train.KnownError.Size, (sample?.Noise ?? exact!.Noise).Rms);
    }
}
