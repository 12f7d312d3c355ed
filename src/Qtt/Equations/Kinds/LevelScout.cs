using Qtt.Problems;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>
/// Finds first guesses for the lowest states. Sweeps only go downhill, and from a spread state they never see a narrow
/// well, nor from a bound state the band below it. So one rough search starts from each kind.
/// </summary>
internal sealed class LevelScout(OrthonormalSpace space, Sweeper sweeper, Effort effort, Resolution resolution)
{
    private const double Aim = 1e-3;
    private const int Trips = 2;

    // The first cores span so many more functions than there are states, and in few variables so many more again.
    private const int Spare = 4;
    private const int SpareInFewVariables = 20;

    // The deepest point need not hold the lowest state, whose neighbours count too.
    private const int MostSorted = 1 << 20;
    private const int SeedsOfSorted = 48;

    private const int RankInWell = 3;

    // A point at which a state found before is this large needs no search of its own.
    private const double HeldShare = 0.05;

    public AnyTrain[] Guesses(int count)
    {
        Random random = effort.NewRandom();
        AnyTrain smooth = space.Smooth(random);
        if (sweeper.IsExact)
        {
            return [smooth];
        }

        AnyTrain[] Search(params AnyTrain[] seeds) =>
            Array.FindAll(seeds, seed => seed.KnownRms.Sign != 0) is [_, ..] present
                ? sweeper.Lowest(count, present, resolution, isWarm: false, Aim, (Trips, (2 * count) + Spare)).States
                : [];

        int rank = count + Spare + (space.Operator.Rows.Length <= 3 ? SpareInFewVariables : 0);
        AnyTrain mixed = Mixed(rank, random);
        AnyTrain wells = effort.Rounded(space.Wells(smooth), Aim);
        AnyTrain[] spread = Search(smooth, mixed, wells);
        return space is Lattice lattice ? [.. spread, .. Search(wells), .. InWells(lattice, count)] : spread;
    }

    /// <summary>The lowest of the states that grow from the points where the diagonal is least.</summary>
    private IEnumerable<AnyTrain> InWells(Lattice lattice, int count)
    {
        List<(double Level, AnyTrain State)> wells = [];
        foreach (AnyTrain point in LowestPoints(lattice, count).Select(Point))
        {
            if (wells.TrueForAll(well => Overlap(well.State, point) < HeldShare))
            {
                Found found = sweeper.Lowest(1, [point], resolution, isWarm: false, Aim, (1, RankInWell));
                AnyTrain state = found.States[0].Unit();
                if (wells.TrueForAll(well => Overlap(well.State, state) < 0.9))
                {
                    wells.Add((found.Levels[0], state));
                }
            }
        }

        return wells.OrderBy(well => well.Level).Take(count).Select(well => well.State);
    }

    private static double Overlap(AnyTrain a, AnyTrain b) => a.Dot(b).Narrowed().Magnitude;

    private AnyTrain Point(int[] digits) =>
        Sitewise.Of(
            digits.Zip(space.Operator.Rows, (own, mode) => Core.Of(1, mode, 1, (_, digit, _) => digit == own ? 1 : 0))
        );

    /// <summary>Their digits. A small lattice is sorted, and a large one searched; an even diagonal gives one.</summary>
    private IEnumerable<int[]> LowestPoints(Lattice lattice, int count)
    {
        static Core OnDiagonal(Core core)
        {
            int size = Pairing.Compose.Size(core.Mode);
            return Core.Of(core.LeftRank, size, core.RightRank, (left, digit, right) =>
                core[left, digit * (size + 1), right]
            );
        }

        AnyTrain diagonal = lattice.Matrix.Entries.Changed(cores => Array.ConvertAll(cores, OnDiagonal)).RealPart();
        diagonal = effort.Rounded(diagonal, 1e-12);
        TrainExtremes extremes = Problem.Search(diagonal.Parts, effort.Deadline);
        double range = extremes.Bounds.Attained.Width;
        if (range <= 1e-12 * extremes.Bounds.Attained.Magnitude)
        {
            return [extremes.Least];
        }

        if (diagonal.EntryCount.ToDouble() <= MostSorted)
        {
            IEnumerable<int> lowest = diagonal
                .Dense()
                .Index()
                .OrderBy(entry => entry.Item)
                .Select(entry => entry.Index);
            return lowest.Take(SeedsOfSorted + (4 * count)).Select(DigitsOf);
        }

        List<int[]> points = [extremes.Least];
        while (points.Count < count + Spare)
        {
            diagonal = Sitewise.Sum((1, diagonal), (2 * range, Point(points[^1])));
            points.Add(Problem.Search(diagonal.Parts, effort.Deadline).Least);
        }

        return points;
    }

    private int[] DigitsOf(int index)
    {
        int[] digits = new int[space.Operator.Rows.Length];
        for (int site = digits.Length - 1; site >= 0; site--)
        {
            (index, digits[site]) = Math.DivRem(index, space.Operator.Rows[site]);
        }

        return digits;
    }

    /// <summary>A random train of this rank, made mostly of each variable's smoothest functions.</summary>
    private AnyTrain Mixed(int rank, Random random)
    {
        int[] modes = space.Operator.Rows;
        Core At(int mode, int site) =>
            Core.Of(site == 0 ? 1 : rank, mode, site == modes.Length - 1 ? 1 : rank, (_, digit, _) =>
                (random.NextDouble() - 0.5) * (space.IsFixed ? 1 : Math.Exp(-4.0 * digit / rank))
            );

        return Sitewise.Of(modes.Select(At));
    }
}
