using Qtt.Inspection;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>
/// Measures a train against its function: at every point of a small grid; else at uniform points, at points drawn where
/// the train is large and on the flanks of that region, and around the function's features. Each point is weighted by
/// the inverse of its chance under all of these (Veach's balance heuristic), so the RMS value is that of the whole grid.
/// </summary>
internal static class ErrorCheck
{
    private const int LargestExhaustiveGrid = 1 << 15;
    private const int UniformPoints = 4096;
    private const int MassPoints = 1024;
    private const int PilotPoints = 128;
    private const int FlankPoints = 4096;
    private const int CloudPoints = 2048;
    private const int FewestInACloud = 96;

    // Long trains take their points in several rounds, so that the digits in hand stay within tens of megabytes.
    private const int DigitsInARound = 1 << 22;

    /// <summary>A narrow feature is missed if the result there lacks half the digits that the acceptable error stands for.</summary>
    public static (MeasuredError Error, bool MissedFeature) Measure(GridFunction function, TensorTrain train, double acceptable, int seed, CancellationToken cancellation)
    {
        Tally tally = new();
        bool exhaustive = train.EntryCount.ToDouble() <= LargestExhaustiveGrid;
        if (exhaustive)
        {
            double[] expected = function.EvaluateAll(), actual = train.ToDense();
            for (int index = 0; index < expected.Length; index++)
            {
                tally.Add(expected[index], actual[index], -Math.Log(expected.Length), atFeature: true);
            }
        }
        else
        {
            // The build drew from the seed too; the check must not reuse its points.
            Sample(function, train, new Random(~seed ^ 0x2545F491), tally, cancellation);
        }

        return (tally.Result(exhaustive), tally.WorstAtFeature > Math.Sqrt(acceptable) * tally.Size);
    }

    private static void Sample(GridFunction function, TensorTrain train, Random random, Tally tally, CancellationToken cancellation)
    {
        int sites = train.SiteCount, clouds = function.Clouds.Length, rounds = (int)Math.Ceiling((double)UniformPoints * sites / DigitsInARound);
        double logRms = train.WideRms().Log;
        int uniform = UniformPoints / rounds, massive = double.IsFinite(logRms) ? MassPoints / rounds : 0, each = Math.Max(1, Math.Max(FewestInACloud, CloudPoints / Math.Max(1, clouds)) / rounds);
        MassSampler sampler = MassSampler.OfSquares(train, cancellation);
        int[] pilot = new int[PilotPoints * sites];
        sampler.Draw(random, pilot);
        Cloud flanks = Cloud.Flanking(function.Grid, [.. pilot.Chunk(sites).Select(digits => function.Grid.PointOf(digits))]);
        int flanking = flanks.IsWholeGrid ? 0 : FlankPoints / rounds;
        for (int round = 0; round < rounds; round++)
        {
            Compare(function.InClouds([flanks], flanking, random), weighted: true, perFeature: 0);
            int[] drawn = new int[massive * sites];
            sampler.Draw(random, drawn);
            Compare(function.Uniform(uniform, random), weighted: true, perFeature: 0);
            Compare(drawn, weighted: true, perFeature: 0);
            Compare(function.InClouds(function.Clouds, each, random), weighted: true, perFeature: each);
        }

        Compare(function.AtFeatures(random), weighted: false, perFeature: 1);

        void Compare(int[] digits, bool weighted, int perFeature)
        {
            double[] expected = function.Evaluate(digits), actual = new double[expected.Length], point = new double[function.Grid.Dimensions];
            Evaluation.Run(train.Balanced, digits, actual, cancellation);
            for (int index = 0; index < expected.Length; index++)
            {
                function.Grid.WritePoint(digits.AsSpan(index * sites, sites), point);
                double logChance = Statistics.LogSum(Math.Log(uniform), massive == 0 ? double.NegativeInfinity : Math.Log(massive) + (2 * (Math.Log(Math.Abs(actual[index])) - logRms)));
                logChance = Statistics.LogSum(logChance, Math.Log(flanking) + flanks.LogDensity(point));
                foreach (Cloud cloud in function.Clouds)
                {
                    logChance = Statistics.LogSum(logChance, Math.Log(each) + cloud.LogDensity(point));
                }

                bool atFeature = perFeature > 0 && function.Features[index / perFeature] is { IsNarrow: true, IsHint: false };
                tally.Add(expected[index], actual[index], weighted ? -logChance - Math.Log(rounds) : double.NegativeInfinity, atFeature);
            }
        }
    }

    /// <summary>Sums in logarithms, since weights reach 2^-2000 and values 1e300.</summary>
    private sealed class Tally
    {
        private double logErrors = double.NegativeInfinity, logValues = double.NegativeInfinity, worst;
        private int count;

        public double Size { get; private set; }

        public double WorstAtFeature { get; private set; }

        public void Add(double expected, double actual, double logWeight, bool atFeature)
        {
            double error = Math.Abs(actual - expected) is var gap && double.IsFinite(gap) ? gap : double.MaxValue;
            logWeight = double.IsFinite(actual) ? logWeight : 0;
            logErrors = Statistics.LogSum(logErrors, logWeight + (2 * Math.Log(error)));
            logValues = Statistics.LogSum(logValues, logWeight + (2 * Math.Log(Math.Abs(expected))));
            (worst, Size, count) = (Math.Max(worst, error), Math.Max(Size, Math.Abs(expected)), count + 1);
            WorstAtFeature = atFeature ? Math.Max(WorstAtFeature, error) : WorstAtFeature;
        }

        public MeasuredError Result(bool exhaustive) => new()
        {
            Max = worst,
            Rms = Math.Min(Math.Exp(logErrors / 2), double.MaxValue),
            RelativeRms = double.IsNegativeInfinity(logErrors) ? 0 : Math.Min(Math.Exp((logErrors - logValues) / 2), double.MaxValue),
            Samples = count,
            Exhaustive = exhaustive,
        };
    }
}
