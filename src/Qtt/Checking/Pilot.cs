using Qtt.Inspection;

namespace Qtt.Checking;

/// <summary>A check's first look: where the train's mass is, and how large the function's own round-off.</summary>
internal sealed class Pilot
{
    private const int Points = 128;

    // Round-off above this share of the largest value is cancellation at a point, which excuses that point alone.
    private const double Cancellation = 1e-7;

    private readonly MassSampler sampler;
    private readonly int sites;

    public Pilot(GridFunction function, TensorTrain train, Random random, CancellationToken cancellation)
    {
        sites = train.SiteCount;
        LogRms = train.WideRms().Log;
        sampler = MassSampler.OfSquares(train, cancellation);
        ByMass = DrawByMass(Points, random);

        int[] digits = [.. ByMass, .. function.Uniform(Points, random)];
        double[] values = function.Evaluate(digits);
        double[] noises = function.NoiseAt(digits, decidesTies: false);
        double logNoises = double.NegativeInfinity;
        double logValues = double.NegativeInfinity;
        foreach ((double value, double noise, double entry) in values.Zip(noises, train.Entries(digits)))
        {
            double logWeight = -Statistics.LogSum(0, LogMass(entry)) - Math.Log(Points);
            logNoises = Statistics.LogSum(logNoises, logWeight + (2 * Math.Log(noise)));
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

    /// <summary>The digits of some points drawn by the train's square.</summary>
    public int[] ByMass { get; }

    /// <summary>The RMS value of the function's own round-off.</summary>
    public double AbsoluteNoise { get; }

    /// <summary>That, over the function's RMS value; or more, so that the limit at points covers the loudest.</summary>
    public double Noise { get; }

    public int[] DrawByMass(int count, Random random)
    {
        int[] digits = new int[count * sites];
        sampler.Draw(random, digits);
        return digits;
    }

    /// <summary>The logarithm of how many times likelier a draw by mass makes a point with this entry.</summary>
    public double LogMass(double entry) => double.IsFinite(LogRms) ? 2 * (Math.Log(Math.Abs(entry)) - LogRms) : 0;

    /// <summary>
    /// The largest round-off beside a feature, over the largest value. On the flanks of a narrow peak it can be far
    /// above its RMS value, and a fit spreads it over the whole peak.
    /// </summary>
    private static double AtFeatures(GridFunction function, double size, Random random)
    {
        Landmarks landmarks = function.Landmarks;
        int[] atLevels = landmarks.HasNarrowLevels ? landmarks.AtLevels(random) : [];
        int[] beside = [.. landmarks.BesideFeatures(random, anchor: null), .. atLevels];
        int[][] points = [.. beside.Chunk(function.Grid.SiteCount)];
        random.Shuffle(points);
        int[] digits = [.. points.Take(4 * Points).SelectMany(point => point)];
        double largest = function.Evaluate(digits).Select(Math.Abs).Append(size).Max();
        IEnumerable<double> noises = function.NoiseAt(digits, decidesTies: false).Select(noise => noise / largest);
        return noises.Where(noise => noise < Cancellation).DefaultIfEmpty().Max();
    }
}
