using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>What a check found.</summary>
/// <param name="Error">The figures.</param>
/// <param name="Worst">The digits of the worst point.</param>
/// <param name="MissedFeature">Whether a narrow feature lacks half the digits that were asked for.</param>
/// <param name="LeftFeatures">Whether the function has more features than could be checked.</param>
internal sealed record Findings(MeasuredError Error, int[] Worst, bool MissedFeature, bool LeftFeatures)
{
    /// <summary>The tightest tolerance at which no feature counts as missed.</summary>
    public double ToleranceAtFeatures { get; init; }

    /// <inheritdoc cref="Pilot.AbsoluteNoise"/>
    public double AbsoluteNoise { get; init; }
}

/// <summary>
/// Measures a train against its function: at every point of a small grid; and on a larger one at a sample, and by a
/// search for the worst point.
/// </summary>
internal static class ErrorCheck
{
    public const int LargestExhaustiveGrid = 1 << 15;

    // Along a kink in several variables single points can be wrong, and no search leads to them.
    private const int LargestExhaustiveRoughGrid = 1 << 22;

    // A smaller train is checked in a millisecond or two, and its points would only travel between the cores' caches.
    // The digits of a site cost as much as so many entries of its core.
    private const int EntriesWorthThreads = 10_000;
    private const int EntriesPerSite = 80;

    // So many batches are in hand at once, which is some tens of megabytes at the most.
    private const int BatchesInHand = 16;

    // About what a whole check takes for each such entry, and the least share of one that a time limit may leave.
    private const double SecondsPerEntry = 2e-6;
    private const double LeastShare = 0.005;

    // Of the calls that a check may make. The search gets the rest.
    private const double ShareOfSample = 0.7;

    /// <summary>
    /// The acceptable relative RMS error says which errors are worth a second look. The function is called on the
    /// caller's thread alone, and the number of threads changes no figure. The search visits the suspects. A
    /// check that would take longer than so many seconds, or more calls than are left, reads fewer points.
    /// </summary>
    public static Findings Measure(
        GridFunction function,
        TensorTrain train,
        double acceptable,
        int seed,
        int threads,
        IReadOnlyList<int[]>? suspects = null,
        double seconds = double.PositiveInfinity
    ) => function.Checking(() => Find(function, train, acceptable, seed, threads, suspects ?? [], seconds));

    private static Findings Find(
        GridFunction function,
        TensorTrain train,
        double acceptable,
        int seed,
        int threads,
        IReadOnlyList<int[]> suspects,
        double seconds
    )
    {
        // The build drew from the seed too; the check must not reuse its points, nor those of an earlier check.
        FastRandom random = new(~seed ^ 0x2545F491 ^ (suspects.Count << 16));
        bool exhaustive = IsCheckedWhole(function);
        double entries = train.ParameterCount + ((double)EntriesPerSite * train.SiteCount);
        double inTime = Math.Clamp(seconds / (SecondsPerEntry * entries), LeastShare, 1);
        double share = exhaustive ? 1 : Math.Min(inTime, ShareAfforded(function));
        threads = entries < EntriesWorthThreads ? 1 : threads;
        using MergedTrain merged = new(train.Balanced, exhaustive ? 0 : (int)(share * ErrorSample.UsualCount), threads);
        Comparison comparison = exhaustive
            ? CompareWhole(function, train, merged, acceptable, random)
            : CompareSample(function, train, merged, acceptable, random, threads, suspects, share);
        Pilot pilot = comparison.Pilot;
        ErrorTally tally = comparison.Tally;
        int[] worst = tally.Worst.Best[0];
        MeasuredError error = tally.Result(exhaustive) with
        {
            WorstAt = function.Grid.PointOf(worst),
            Noise = pilot.Noise,
        };
        double atFeatures = tally.WorstAtFeature == 0 ? 0 : Math.Pow(tally.WorstAtFeature / tally.Size, 2) / 10;
        bool missed = atFeatures > Math.Max(acceptable, pilot.Noise);
        missed |= function.Tape.Evaluator is { WasHeldDown: true };
        bool SkippedFeatures() =>
            function.Node.IsFormula
            && share < WorstPointSearch.ShareWorthClimbs
            && function.Landmarks.Clouds.Length > 0;
        bool IsBlind() =>
            !function.Landmarks.IsComplete
            || SkippedFeatures()
            || function.SawOnlyZeros
            || function.Tape.Evaluator?.Budget.Vouches(error.Samples, function.Grid.Dimensions) == false;

        return new Findings(error, worst, missed, LeftFeatures: !exhaustive && IsBlind())
        {
            ToleranceAtFeatures = atFeatures,
            AbsoluteNoise = pilot.AbsoluteNoise,
        };
    }

    private static Comparison CompareWhole(
        GridFunction function,
        TensorTrain train,
        MergedTrain merged,
        double acceptable,
        FastRandom random
    )
    {
        TrainMass mass = new(train, function.Grid, random, threads: 1, share: 1, function.Cancellation);
        Comparison comparison = new(function, merged, new Pilot(function, merged, mass, random), acceptable);
        Comparison Compare()
        {
            comparison.AddEveryPoint(train);
            return comparison;
        }

        // A train that saves nothing may have learnt noise by heart, which only asking again can show.
        bool mayBeNoise = train.ParameterCount >= train.EntryCount.ToDouble();
        return mayBeNoise && function.Tape.Evaluator is { } evaluator ? evaluator.AskingAgain(Compare) : Compare();
    }

    private static Comparison CompareSample(
        GridFunction function,
        TensorTrain train,
        MergedTrain merged,
        double acceptable,
        FastRandom random,
        int threads,
        IReadOnlyList<int[]> suspects,
        double share
    )
    {
        // What needs only the train goes to any thread, beside the caller's work on the function.
        FastRandom forMass = random.Fork();
        WorstPointSearch search = new(function, train, merged, random.Fork(), share);
        TrainMass? mass = null;
        function.PrepareForThreads();
        int[] counts = ErrorSample.EarlyBatches(function.Grid, share);
        Reading[] uniform = new Reading[counts.Length];
        Action Read(int count, int index)
        {
            FastRandom stream = random.Fork();
            return () => uniform[index] = new Reading(function, merged, function.Grid.Draw(count, stream));
        }

        Action[] onTrain =
        [
            () => mass = new TrainMass(train, function.Grid, forMass, threads, share, function.Cancellation),
            search.FindFarthest,
            search.ReadRoundPoints,
            .. counts.Select(Read),
        ];
        Threads.For(onTrain.Length, threads, index => onTrain[index](), own: search.FindLandmarks);

        Comparison? comparison = null;
        void Start() => comparison ??= new(function, merged, new Pilot(function, merged, mass!, random), acceptable);

        foreach (
            Func<FastRandom, Reading>[] draws in new ErrorSample(function, merged, mass!, share)
                .Batches(uniform)
                .Concat(share < 1 ? [] : new TailLines(function, merged, mass!).Batches())
                .Chunk(BatchesInHand)
        )
        {
            FastRandom[] streams = Array.ConvertAll(draws, _ => random.Fork());
            Reading[] readings = new Reading[draws.Length];
            Threads.For(draws.Length, threads, index => readings[index] = draws[index](streams[index]), own: Start);
            foreach (Reading reading in readings)
            {
                comparison!.Add(reading);
                reading.Dispose();
            }
        }

        try
        {
            search.Run(comparison!, suspects);
        }
        catch (OutOfCallsException)
        {
            // The report's count of samples says how far the search came.
        }

        return comparison!;
    }

    private static double ShareAfforded(GridFunction function)
    {
        if (function.Tape.Evaluator is not { Budget.IsLimited: true })
        {
            return 1;
        }

        // The search for features may take calls too.
        _ = function.Checking(() => function.Landmarks.IsComplete);
        int wanted = ErrorSample.CountFor(function) + TailLines.MostPoints;
        return (double)function.Afford(wanted, ShareOfSample) / wanted;
    }

    private static bool IsCheckedWhole(GridFunction function)
    {
        double points = function.Grid.PointCount.ToDouble();
        bool mayHideAPoint = points <= LargestExhaustiveRoughGrid && function.Grid.Dimensions > 1;
        return function.AffordsEveryPoint(LargestExhaustiveGrid) || (mayHideAPoint && function.IsRough());
    }
}
