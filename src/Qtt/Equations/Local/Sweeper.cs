using System.Numerics;
using Qtt.Alternating;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt.Equations;

/// <summary>The lowest levels that a sweeper found, with a state of any length for each.</summary>
internal sealed record Found(double[] Levels, double? Next, AnyTrain[] States);

/// <summary>Solves equations in one operator, by sweeping until they settle. Its trains have no grid.</summary>
internal sealed class Sweeper : IDisposable
{
    /// <summary>
    /// The cap on ranks if the caller gives none. A local problem then has up to millions of unknowns.
    /// </summary>
    public const int DefaultMaxRank = 512;

    /// <summary>The changes that round-off makes are up to so many times its estimate.</summary>
    public const double Scatter = 100;

    /// <summary>That estimate is from below, and once it has come so far, no further work is worthwhile.</summary>
    public const double HopelessNoise = 1e-5;

    private const int MostTrips = 100;

    // Sweeps end once so many trips in a row have not brought their change below this share of the least so far.
    private const int MostIdleTrips = 4;
    private const double WorthwhileShare = 0.7;

    // Sweeps that have not settled may have so many times their last change still to go.
    private const double TripsToCome = 10;

    // A truncation of this size changes a level by round-off.
    private const double LoosestForNoise = 1e-7;

    // A local solve goes this far below what a bond's truncation drops.
    private const double ShareOfSolve = 0.3;

    // The factors of this many shifts are kept: those of the two rules of one time step.
    private const int MostInverses = 32;

    private readonly Effort effort;
    private readonly double[]?[] roughness;
    private readonly TrainEngine engine;
    private readonly DeviceOperator matrix;
    private readonly SiteBases bases;
    private readonly SiteWeights sites;
    private readonly Dictionary<Complex, Func<Complex[], Complex[]>> inverses = [];

    public Sweeper(LinkedOperator source, double[]?[] roughness, bool isComplex, Effort effort)
    {
        this.effort = effort;
        this.roughness = roughness;
        engine = effort.Run.OpenEngine(
            effort.Options.Limits,
            RoundingMethod.Auto,
            isComplex: isComplex || source.IsComplex
        );
        matrix = new(engine.Workspace, source);
        bases = new(engine.Workspace, effort.NewRandom());
        sites = new([.. source.Rows]);
    }

    /// <summary>With one core there is nothing to truncate, and one dense solve is exact.</summary>
    public bool IsExact => sites.Count == 1;

    /// <summary>The relative error of the latest solve, if its sweeps did not settle within its aim.</summary>
    public double Unsettled { get; private set; }

    /// <summary>Whether the cap on ranks held the latest solve back.</summary>
    public bool ReachedMaxRank { get; private set; }

    /// <summary>The x of (A − shift)·x = load, which is not zero.</summary>
    public AnyTrain Solve(AnyTrain load, Complex shift, AnyTrain guess, double aim, int mostTrips = MostTrips)
    {
        if (inverses.Count > MostInverses)
        {
            inverses.Clear();
        }

        using DeviceTrain right = engine.Upload(load);
        using DeviceTrain start = engine.Upload(guess);
        ImplicitTrain sum = new(engine.Workspace, [new Term(1, right)]);
        Cut cut = CutFor(aim);
        using LinearProblem problem = new(matrix, bases, sum, shift)
        {
            Unit = new WideNumber(1, sum.Exponent).InUnits(start.Exponent),
            Roughness = roughness,
            Accuracy = ShareOfSolve * cut.Relative,
            Inverses = inverses,
        };
        Alternation sweeps = Settled(problem, start.Cores, cut, aim, mostTrips);
        using DeviceTrain solution = new(engine.Workspace, sites, sweeps.Cores, start.Exponent, sweeps.Norm, 1);
        return engine.Download(solution, null);
    }

    /// <summary>The lowest levels of a Hermitian operator.</summary>
    /// <param name="count">How many.</param>
    /// <param name="guesses">Trains that the first cores are to span, the most important first.</param>
    /// <param name="resolution">How well levels can be told apart.</param>
    /// <param name="isWarm">Whether the guesses are states that were found before.</param>
    /// <param name="aim">The relative error that each state may keep.</param>
    /// <param name="limits">For a rough search, caps on the sweeps there and back, and on the ranks.</param>
    public Found Lowest(
        int count,
        AnyTrain[] guesses,
        Resolution resolution,
        bool isWarm,
        double aim,
        (int Trips, int Rank)? limits = null
    )
    {
        Cut cut = CutFor(aim / Math.Sqrt(count));
        cut = cut with { MaxRank = Math.Min(cut.MaxRank, limits?.Rank ?? int.MaxValue) };
        using DeviceTrain start = engine.Upload(effort.Rounded(Sitewise.Stacked(guesses), cut.Relative));
        DeviceCore[] cores =
        [
            .. start.Cores[..^1],
            start.Cores[^1] with
            {
                Mode = sites.ModeSizes[^1],
                RightRank = guesses.Length,
            },
        ];
        using LevelProblem problem = new(matrix, bases, count)
        {
            Roughness = roughness,
            Accuracy = ShareOfSolve * cut.Relative,
            Resolution = resolution,
            IsWarm = isWarm,
        };
        Alternation sweeps = Settled(problem, cores, cut, aim, limits?.Trips ?? MostTrips);
        using DeviceTrain all = new(engine.Workspace, sites, sweeps.Cores, 0, 1, 1);
        AnyTrain State(int state)
        {
            DeviceCore last = all.Cores[^1] with { RightRank = 1 };
            last = last with { Offset = last.Offset + (state * last.Memory.Count) };
            return engine.Download(new(engine.Workspace, sites, [.. all.Cores[..^1], last], 0, 1, 1), null);
        }

        return new(problem.Levels, problem.Next, [.. Enumerable.Range(0, problem.Levels.Length).Select(State)]);
    }

    public void Dispose()
    {
        effort.Costs.Device += engine.Workspace.Stats;
        engine.Dispose();
    }

    private Cut CutFor(double aim) =>
        new(
            0,
            Math.Max(aim / Math.Sqrt(sites.Bonds), Precision.NoiseFloor(sites.Count)),
            effort.MaxRank ?? DefaultMaxRank
        );

    private Alternation Settled(GalerkinProblem problem, DeviceCore[] guess, Cut cut, double aim, int mostTrips)
    {
        Alternation sweeps = new(engine.Workspace, problem, guess, leftward: false, effort.Deadline);
        double settled = 2 * Math.Max(aim, 10 * Precision.NoiseFloor(sites.Count));
        double least = double.PositiveInfinity;
        int idle = 0;
        for (int trip = 1; ; trip++)
        {
            sweeps.Sweep(cut);
            problem.Change = 0;

            // Noise has no low rank.
            cut = cut with
            {
                Relative = Math.Max(cut.Relative, Math.Min(problem.Noise, LoosestForNoise) / sites.Bonds),
            };
            sweeps.Sweep(cut);
            idle = problem.Change < WorthwhileShare * least ? 0 : idle + 1;
            least = idle == 0 ? problem.Change : least;
            int[] ranks = [.. sweeps.Cores.Skip(1).Select(core => core.LeftRank)];
            if (effort.Run.Feed.IsDue)
            {
                effort.Report(ranks);
            }

            bool isNoise = problem.Change <= Scatter * problem.Noise || problem.Noise > HopelessNoise;
            if (problem.Change <= settled || isNoise || idle == MostIdleTrips || trip == mostTrips)
            {
                double toCome = isNoise ? 1 : TripsToCome;
                Unsettled = problem.Change <= settled ? 0 : Math.Min(1, toCome * problem.Change);
                ReachedMaxRank = sweeps.ReachedMaxRank;
                return sweeps;
            }

            effort.Run.ConsiderCard(new RankDemand(effort.Options.Limits.Threads, ranks.Max()));
        }
    }
}
