using Qtt.Formulas;
using Qtt.Grids;
using Qtt.Problems;
using Qtt.Searching;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Looks where a sample does not: at round numbers and corners, at rare values of a composition's argument, at the
/// train's extremes and beside every feature. Then it climbs from the worst points seen. Under a budget, it takes
/// a share of the round points.
/// </summary>
internal sealed class WorstPointSearch(
    GridFunction function,
    TensorTrain train,
    MergedTrain merged,
    FastRandom random,
    double share
)
{
    /// <summary>A check that is cut to less has no time or calls to climb.</summary>
    public const double ShareWorthClimbs = 0.03;

    private const int RoundCount = 1024;
    private const int MostSteps = 24;

    // Round-off rises by a few percent for ever; a real fault grows faster.
    private const double LeastGainInError = 0.1;
    private const double LeastGainInValue = 1e-3;

    // In cubed ranks: a tenth of a second. A larger train has only the climb to find its extremes.
    private const double MostWorkOnSkeleton = 5e7;

    // So many digits are drawn at once at the most, which is some tens of megabytes.
    private const int MostDigits = 1 << 23;

    // In more variables, the features of single ones share so many random points for all the others.
    private const int Backgrounds = 32;

    private readonly FastRandom forRoundPoints = random.Fork();
    private readonly List<Reading> round = [];
    private int[] atLevels = [];
    private int[] farthest = [];

    /// <summary>A preparation that any thread may do.</summary>
    public void ReadRoundPoints()
    {
        int sites = train.SiteCount;
        int count = Math.Min((int)(share * RoundCount), MostDigits / sites);
        IEnumerable<int[]> first =
            share < ShareWorthClimbs ? RoundPoints.Foremost(function.Grid) : RoundPoints.Regular(function.Grid);
        foreach (PointBatch points in RoundPoints.InBatches(function.Grid, [.. first], count, forRoundPoints))
        {
            round.Add(new Reading(function, merged, points));
        }
    }

    /// <summary>A preparation that any thread may do.</summary>
    public void FindFarthest()
    {
        if (train.Ranks.Sum(rank => Math.Pow(rank, 3)) <= MostWorkOnSkeleton)
        {
            farthest = SkeletonSearch.Farthest(train, function.Cancellation);
        }
    }

    /// <summary>A preparation that calls the function.</summary>
    public void FindLandmarks()
    {
        Landmarks landmarks = function.Landmarks;
        _ = landmarks.Clouds;
        atLevels =
        [
            .. landmarks.AtLevels(random),
            .. landmarks.HasNarrowLevels && share == 1 ? landmarks.AtFreshLevels(random) : [],
        ];
    }

    /// <summary>After the preparations and the sample.</summary>
    public void Run(Comparison comparison, IReadOnlyList<int[]> suspects)
    {
        foreach (Reading reading in round)
        {
            comparison.Add(reading);
            reading.Dispose();
        }

        comparison.Add([.. atLevels, .. suspects.SelectMany(digits => digits), .. farthest]);
        if (share < ShareWorthClimbs)
        {
            return;
        }

        int[] highest = Extreme(comparison.Tally.Highest.Best[0], sign: 1);
        int[] lowest = Extreme(comparison.Tally.Lowest.Best[0], sign: -1);
        comparison.Add([.. highest, .. lowest]);

        int[] largest = Entries([.. highest, .. lowest]).Sum() >= 0 ? highest : lowest;
        ReadBesideFeatures(comparison, largest);

        DigitClimb climb = new(train.ModeSizes, digits => comparison.Add(digits), ErrorsAround, random);
        int[][] starts = [.. comparison.Tally.Worst.Best, highest, lowest];
        int[][] tops = Array.ConvertAll(starts, start => climb.From(start, MostSteps, LeastGainInError));
        if (share == 1 && function.Grid.Dimensions >= ErrorHill.FewestVariables)
        {
            WeighHighestUnseen(comparison, tops);
        }
    }

    /// <summary>For half of the places, the open variables are those of a point where the function is large.</summary>
    private void ReadBesideFeatures(Comparison comparison, int[] anchor)
    {
        Grid grid = function.Grid;
        bool readsLines = grid.Dimensions > Backgrounds && grid.IsSerial;
        ILookup<bool, Feature> places = function
            .Landmarks.PlacesBesideFeatures(random)
            .ToLookup(place => readsLines && place.Axes.Length == 1);
        comparison.Add(function.Landmarks.At([.. places[false]], random, anchor), areAtFeatures: true);

        NearbyErrors nearby = new(function, train.Balanced, comparison);
        int[] digits = new int[grid.SiteCount];
        Move[] MovesTo(Feature place)
        {
            Axis line = grid.Axes[place.Axes[0]];
            int[] sites = [.. grid.SitesOf(place.Axes[0])];
            line.WriteDigits(Math.Clamp(place.Centre[0], line.Lower, line.Upper), digits, sites);
            return [.. sites.Order().Select(site => new Move(site, digits[site]))];
        }

        int? Background(Feature _) => random.Next(2) == 0 ? null : random.Next(Backgrounds);
        foreach (IGrouping<int?, Feature> some in places[true].GroupBy(Background))
        {
            int[] point = some.Key is null ? anchor : function.Uniform(1, random);
            nearby.Add(point, [.. some.Select(MovesTo)], areAtFeatures: true);
        }
    }

    private void WeighHighestUnseen(Comparison comparison, int[][] tops)
    {
        int[] digits = [.. tops.SelectMany(top => top)];
        double[] errors = comparison.Add(digits);
        double[] entries = Entries(digits);
        int[]? unseen = Enumerable
            .Range(0, tops.Length)
            .Where(top => ErrorHill.IsUnseen(comparison.Tally, errors[top], entries[top]))
            .OrderByDescending(top => errors[top])
            .Select(top => tops[top])
            .FirstOrDefault();
        if (unseen is not null)
        {
            ErrorHill hill = new(function.Grid, comparison, new(function, train.Balanced, comparison), unseen);
            comparison.Tally.RaiseTo(hill.LogMeanSquare(random));
        }
    }

    private double[] Entries(int[] digits)
    {
        using PointBatch points = PointBatch.Of(digits, train.SiteCount);
        double[] entries = new double[points.Count];
        Evaluation.Run(merged, points, entries);
        return entries;
    }

    private int[] Extreme(int[] start, int sign)
    {
        double[] Signed(double[] entries) => Array.ConvertAll(entries, entry => sign * entry);

        DigitClimb climb = new(
            train.ModeSizes,
            digits => Signed(Entries(digits)),
            (point, moves) => Signed(Neighbours.Entries(train.Balanced, point, moves)),
            random
        );
        return climb.From(start, MostSteps, LeastGainInValue);
    }

    /// <summary>A value that is not finite promises most, so that the comparison goes there and refuses it.</summary>
    private double[] ErrorsAround(int[] point, List<Move> moves)
    {
        if (function.Tape.Evaluator is { Budget.IsOverdue: true })
        {
            throw new OutOfCallsException();
        }

        double[] entries = Neighbours.Entries(train.Balanced, point, moves);
        double[] values = function.EvaluateAround(point, moves);
        for (int move = 0; move < values.Length; move++)
        {
            values[move] = ErrorTally.Gap(values[move], entries[move]);
        }

        return values;
    }
}
