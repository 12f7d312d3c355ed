using System.Diagnostics;
using Qtt.Problems;

namespace Qtt.Equations;

/// <summary>
/// Grows states from single points of the variables that keep their digits. By Gershgorin's theorem, a state peaks at
/// a point whose diagonal entry, less its hops, is below the level. It tries such points, the deepest first, while they
/// lead to new wells.
/// </summary>
internal sealed class WellSearch(
    OrthonormalSpace space,
    DigitView view,
    Sweeper sweeper,
    Effort effort,
    Resolution resolution
)
{
    private const double RoughAim = 1e-3;
    private const int MostSorted = 1 << 20;

    // It ends after so many points with no new well, beside some for each state.
    private const int IdleOfSorted = 48;
    private const int IdleOfSearched = 4;

    // It gives up after so many times that number of points.
    private const int PatienceOfSorted = 10;
    private const int PatienceOfSearched = 3;

    // The rest of a time limit is for the solve itself.
    private const double ShareOfTime = 0.4;

    // A point at which a state found before is this large needs no search of its own.
    private const double HeldShare = 0.05;

    private static readonly (int Trips, int Rank) Rough = (1, 3);
    private static readonly (int Trips, int Rank) Close = (3, 12);

    private readonly List<(double Level, AnyTrain State)> wells = [];

    /// <summary>The highest level that is wanted, as far as the wells show it.</summary>
    private double ToBeat =>
        wells.Count < resolution.Count
            ? double.PositiveInfinity
            : wells.Select(well => well.Level).Order().ElementAt(resolution.Count - 1);

    /// <summary>So many states or fewer, and how low a level may lie in the wells that it gave up on.</summary>
    public (AnyTrain[] States, double Unsought) Lowest(int count)
    {
        (IEnumerable<Seed> seeds, int mostIdle) = Seeds(count);
        double lowest = space is Lattice lattice
            ? (lattice.Matrix.Spectrum ?? Interval.Unknown).Low
            : double.PositiveInfinity;
        double? binding = null;
        double unsought = double.PositiveInfinity;
        int idle = 0;
        Stopwatch clock = Stopwatch.StartNew();
        foreach (Seed seed in seeds)
        {
            // What the depths leave out is in the enclosure of a lattice's spectrum, or else shows in the wells.
            binding ??= Math.Max(0, seed.Depth - lowest);
            unsought = seed.Depth - binding.Value;
            if (idle == mostIdle || unsought >= ToBeat)
            {
                unsought = double.PositiveInfinity;
                break;
            }

            if (clock.Elapsed / ShareOfTime > effort.Options.TimeLimit)
            {
                break;
            }

            idle = LeadsToNewWell(view.Point(seed.Digits)) ? 0 : idle + 1;
            binding = idle == 0 ? Math.Max(binding.Value, seed.Depth - wells[^1].Level) : binding;
        }

        return ([.. wells.OrderBy(well => well.Level).Take(count).Select(well => well.State)], unsought);
    }

    private static double Overlap(AnyTrain a, AnyTrain b) => a.Dot(b).Narrowed().Magnitude;

    private bool LeadsToNewWell(AnyTrain point)
    {
        bool IsKnown(AnyTrain own, double share) => wells.Exists(well => Overlap(well.State, own) >= share);

        if (IsKnown(point, HeldShare))
        {
            return false;
        }

        Found found = sweeper.Lowest(1, [point], resolution, isWarm: false, RoughAim, Rough);
        AnyTrain state = found.States[0].Unit();
        if (IsKnown(state, 0.9))
        {
            return false;
        }

        double residual = Sitewise.Sum((1, space.Operator.Times(state)), (-found.Levels[0], state)).Over(state);
        if (found.Levels[0] - residual < ToBeat)
        {
            // A level's error is the square of its state's.
            double aim = Math.Min(RoughAim, 0.1 * Math.Sqrt(effort.Options.Tolerance));
            found = sweeper.Lowest(1, [state], resolution, isWarm: true, aim, Close);
            state = found.States[0].Unit();
        }

        bool isNew = !IsKnown(state, 0.9);
        if (isNew)
        {
            wells.Add((found.Levels[0], state));
        }

        return isNew;
    }

    /// <summary>A small lattice is sorted, and a large one searched.</summary>
    private (IEnumerable<Seed> Seeds, int MostIdle) Seeds(int count)
    {
        AnyTrain diagonal = effort.Rounded(view.Diagonal, 1e-12);
        if (diagonal.EntryCount.ToDouble() <= MostSorted)
        {
            int ofSorted = IdleOfSorted + (4 * count);
            return (Sorted(diagonal.Dense()).Take(PatienceOfSorted * ofSorted), ofSorted);
        }

        Interval attained = Problem.Search(diagonal.Parts, effort.Deadline).Bounds.Attained;
        int ofSearched = attained.Width <= 1e-12 * attained.Magnitude ? 1 : count + IdleOfSearched;
        return (Searched(diagonal, attained.Width).Take(PatienceOfSearched * (ofSearched + 1)), ofSearched);
    }

    /// <summary>With the hops of each row, if they share a sign. A last seed lies above all levels.</summary>
    private IEnumerable<Seed> Sorted(double[] diagonal)
    {
        double[] sums = view.RowSums.Dense();
        IEnumerable<double> depths = diagonal.Zip(sums, (own, sum) => own - Math.Abs(sum - own));
        return depths
            .Index()
            .OrderBy(entry => entry.Item)
            .Select(entry => new Seed(entry.Item, view.DigitsOf(entry.Index)))
            .Append(new(double.PositiveInfinity, []));
    }

    /// <summary>Each point that is found is then filled in.</summary>
    private IEnumerable<Seed> Searched(AnyTrain diagonal, double range)
    {
        while (true)
        {
            int[] least = Problem.Search(diagonal.Parts, effort.Deadline).Least;
            yield return new(diagonal.WideEntries(least, effort.Deadline)[0].ToFinite(), least);
            AnyTrain point = Sitewise.Outer(least.Zip(diagonal.ModeSizes, DigitView.OnlyAt));
            diagonal = Sitewise.Sum((1, diagonal), (2 * range, point));
        }
    }

    private sealed record Seed(double Depth, int[] Digits);
}
