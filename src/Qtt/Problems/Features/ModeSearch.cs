using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>A local maximum of a black box's modulus.</summary>
/// <param name="Point">A grid point near it.</param>
/// <param name="Log">The logarithm of the modulus there.</param>
/// <param name="Size">The share of an axis over which that falls by about 1, along the steepest.</param>
internal sealed record Mode(double[] Point, double Log, double Size);

/// <summary>
/// Finds the modes of a concentrated black box. Its logarithm still slopes towards a mode where its value is far too
/// small for any sample to notice, so this climbs on that from a few dozen random points, along one line after another.
/// </summary>
internal sealed class ModeSearch(Evaluator evaluator, IReadOnlyList<Axis> axes)
{
    private const int Candidates = 256;
    private const int Starts = 32;
    private const int MostRounds = 16;

    // In the logarithm: how far the median point is below the best in a concentrated function, what a round must gain
    // for a climb to go on, and how far below the highest a summit still matters.
    private const double Concentrated = 5;
    private const double LeastGain = 0.05;
    private const double Negligible = 35;

    // In widths of an axis.
    private const double FirstStep = 1.0 / 16;

    // A climb that comes within so many of a higher one's steps will end where that does.
    private const double Near = 3;

    /// <summary>
    /// The highest first. Unless they are needed, there are none for a function that samples can see.
    /// </summary>
    public List<Mode> Find(Random random, bool areNeeded)
    {
        double[] Drawn(int _) => [.. axes.Select(axis => axis.Snap(axis.Lower + (axis.Width * random.NextDouble())))];

        double[][] points = [.. Enumerable.Range(0, evaluator.Budget.Afford(Starts, 1.0 / 64)).Select(Drawn)];
        double[] logs = evaluator.LogSizes(points);
        if (!areNeeded && logs.Order().ElementAt(logs.Length / 2) > logs.Max() - Concentrated)
        {
            return [];
        }

        // Where the function underflows there is no slope, so more points are drawn to start from.
        int more = logs.All(double.IsFinite) ? 0 : evaluator.Budget.Afford(Candidates, 1.0 / 32);
        points = [.. points, .. Enumerable.Range(0, more).Select(Drawn)];
        IEnumerable<Climb> finite = points
            .Zip(evaluator.LogSizes(points), (point, log) => new Climb(point, log))
            .Where(climb => double.IsFinite(climb.Log));
        int perRound = 3 * (axes.Count + 1);
        List<Climb> climbs =
        [
            .. finite.Take(Math.Max(1, evaluator.Budget.Afford(Starts * perRound, 1.0 / 16) / perRound)),
        ];
        for (int round = 0; round < MostRounds && climbs.Exists(climb => !climb.IsDone); round++)
        {
            Climb[] going = [.. climbs.Where(climb => !climb.IsDone)];
            if (going.Length * perRound > evaluator.Budget.Left / 4)
            {
                break;
            }

            Round(going);
            climbs = Distinct(climbs);
        }

        return
        [
            .. climbs
                .Where(climb => climb.Log > climbs.Max(other => other.Log) - Negligible)
                .OrderByDescending(climb => climb.Log)
                .Select(climb => new Mode(climb.Point, climb.Log, climb.Steps.Min())),
        ];
    }

    /// <summary>Along each axis, and then on along the whole move, which follows a slanting ridge.</summary>
    private void Round(Climb[] climbs)
    {
        (double[] Point, double Log)[] before = [.. climbs.Select(climb => (climb.Point, climb.Log))];
        foreach ((int axis, Axis line) in axes.Index())
        {
            double[] Along(Climb climb) =>
                [.. axes.Select((_, own) => own == axis ? climb.Steps[axis] * line.Width : 0)];

            foreach ((Climb climb, double bend) in climbs.Zip(Search(climbs, Array.ConvertAll(climbs, Along))))
            {
                double step = climb.Steps[axis] / Math.Clamp(Math.Sqrt(Math.Max(0, bend) / 2), 0.5, 30);
                climb.Steps[axis] = Math.Clamp(step, Math.Min(FirstStep, line.Spacing / line.Width), 4 * FirstStep);
            }
        }

        Search(
            climbs,
            [.. climbs.Zip(before, (climb, old) => climb.Point.Zip(old.Point, (now, then) => now - then).ToArray())]
        );
        foreach ((Climb climb, (_, double log)) in climbs.Zip(before))
        {
            climb.IsDone = climb.Log < log + LeastGain;
        }
    }

    /// <summary>
    /// Tries a step each way and the top of their parabola, and returns each second difference, negated.
    /// </summary>
    private double[] Search(Climb[] climbs, double[][] steps)
    {
        double[] Moved(int index, double by) =>
            [
                .. axes.Select(
                    (axis, own) =>
                        axis.Snap(
                            Math.Clamp(climbs[index].Point[own] + (by * steps[index][own]), axis.Lower, axis.Last)
                        )
                ),
            ];

        int[] all = [.. Enumerable.Range(0, climbs.Length)];
        double[][] sides = [.. all.SelectMany(index => new[] { Moved(index, -1), Moved(index, 1) })];
        double[] atSides = evaluator.LogSizes(sides);
        double[] bends = Array.ConvertAll(all, index =>
            (2 * climbs[index].Log) - atSides[2 * index] - atSides[(2 * index) + 1]
        );
        double[] Top(int index)
        {
            double rise = atSides[(2 * index) + 1] - atSides[2 * index];
            bool isParabola = double.IsFinite(bends[index]) && bends[index] > 0;
            return Moved(index, isParabola ? rise / 2 / bends[index] : Math.CopySign(3, rise));
        }

        double[][] tops = Array.ConvertAll(all, Top);
        double[] atTops = evaluator.LogSizes(tops);
        foreach (int index in all)
        {
            climbs[index].Try(sides[2 * index], atSides[2 * index]);
            climbs[index].Try(sides[(2 * index) + 1], atSides[(2 * index) + 1]);
            climbs[index].Try(tops[index], atTops[index]);
        }

        return bends;
    }

    private List<Climb> Distinct(List<Climb> climbs)
    {
        bool AreNear(Climb higher, Climb lower) =>
            axes.Index()
                .All(axis =>
                    Math.Abs(higher.Point[axis.Index] - lower.Point[axis.Index])
                    <= Near * Math.Min(FirstStep / Near, higher.Steps[axis.Index]) * axis.Item.Width
                );

        List<Climb> kept = [];
        foreach (Climb climb in climbs.OrderByDescending(climb => climb.Log))
        {
            if (!kept.Exists(higher => AreNear(higher, climb)))
            {
                kept.Add(climb);
            }
        }

        return kept;
    }

    private sealed class Climb(double[] start, double log)
    {
        public double[] Point { get; private set; } = start;

        public double Log { get; private set; } = log;

        /// <summary>For each axis, in its widths.</summary>
        public double[] Steps { get; } = [.. start.Select(_ => FirstStep)];

        public bool IsDone { get; set; }

        public void Try(double[] point, double found)
        {
            if (found > Log)
            {
                Point = point;
                Log = found;
            }
        }
    }
}
