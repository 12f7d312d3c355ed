using Qtt.Grids;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Checking;

/// <summary>A check's first look: how large the function's own round-off is, where the train has its mass.</summary>
internal sealed class Pilot
{
    private const int Points = TrainMass.FirstPoints;

    // Round-off above this share of the largest value is cancellation at a point, which excuses that point alone.
    private const double Cancellation = 1e-7;

    // A train that leaves noise out still has some of it, from the points through which it passes in each variable.
    private const double GainOfStatedNoise = 8;
    private const double MostExcused = 0.03;

    // In many variables most values underflow, which is no noise beside those that do not.
    private const double Underflow = 1e-320;

    public Pilot(GridFunction function, MergedTrain train, TrainMass mass, Random random)
    {
        LogRms = mass.LogRms;
        if (function.Tape.Evaluator is { } evaluator)
        {
            // Of a delegate nothing is known but what its caller says.
            double gain = GainOfStatedNoise * Math.Sqrt(function.Grid.Dimensions);
            Noise = Math.Clamp(
                gain * evaluator.RelativeNoise,
                Precision.Epsilon,
                Math.Max(MostExcused, 2 * evaluator.RelativeNoise)
            );
            AbsoluteNoise = Noise * Math.Exp(LogRms);
            return;
        }

        int[] digits = [.. mass.First, .. function.Uniform(mass.Count, random)];
        using Reading reading = new(function, train, PointBatch.Of(digits, function.Grid.SiteCount));
        double[] values = new double[reading.Points.Count];
        function.Evaluate(reading.Points, reading.Leaves.Span, values);
        double[] noises = function.NoiseAt(digits, decidesTies: false);
        double logNoises = double.NegativeInfinity;
        double logValues = double.NegativeInfinity;
        foreach ((double value, double noise, double entry) in values.Zip(noises, reading.Entries.Array))
        {
            double logWeight = -Statistics.LogSum(0, mass.LogDensity(entry)) - Math.Log(mass.Count);
            logNoises = Statistics.LogSum(logNoises, logWeight + (2 * Math.Log(noise > Underflow ? noise : 0)));
            logValues = Statistics.LogSum(logValues, logWeight + (2 * Math.Log(Math.Abs(value))));
        }

        AbsoluteNoise = Math.Exp(logNoises / 2);
        double relative = Math.Exp((logNoises - logValues) / 2);
        Noise = Math.Max(double.IsFinite(relative) ? relative : 0, Precision.Epsilon);
        if (function.Node.IsFormula)
        {
            Noise = Math.Max(Noise, AtFeatures(function, values.Max(Math.Abs), random) / Precision.PointFactor);
        }
    }

    /// <summary>The logarithm of the train's RMS value.</summary>
    public double LogRms { get; }

    /// <summary>The RMS value of the function's own round-off.</summary>
    public double AbsoluteNoise { get; }

    /// <summary>That, over the function's RMS value; or more, so that the limit at points covers the loudest.</summary>
    public double Noise { get; }

    /// <summary>
    /// The largest round-off beside a feature, over the largest value. On the flanks of a narrow peak it can be far
    /// above its RMS value, and a fit spreads it over the whole peak.
    /// </summary>
    private static double AtFeatures(GridFunction function, double size, Random random)
    {
        Landmarks landmarks = function.Landmarks;
        Feature[] places =
        [
            .. landmarks.PlacesBesideFeatures(random),
            .. landmarks.HasNarrowLevels ? landmarks.LevelPlaces : [],
        ];
        random.Shuffle(places);
        int[] digits = landmarks.At([.. places.Take(4 * Points)], random, anchor: null);
        double largest = function.Evaluate(digits).Select(Math.Abs).Append(size).Max();
        IEnumerable<double> noises = function.NoiseAt(digits, decidesTies: false).Select(noise => noise / largest);
        return noises.Where(noise => noise < Cancellation).DefaultIfEmpty().Max();
    }
}
