using Qtt.Problems;

namespace Qtt;

/// <summary>A figure's mean over independent trials, and its standard deviation from one trial to the next.</summary>
public readonly record struct Spread(double Mean, double Deviation);

/// <summary>
/// A train's error at uniformly random grid points, over several trials. The L∞ figure can only be too low.
/// </summary>
public sealed record MonteCarloError
{
    private MonteCarloError(Spread max, Spread rms)
    {
        Max = max;
        Rms = rms;
    }

    /// <summary>The largest absolute error of a trial: the L∞ estimate.</summary>
    public Spread Max { get; }

    /// <summary>The RMS error of a trial: the L² estimate, for the uniform probability on the grid.</summary>
    public Spread Rms { get; }

    /// <summary>Measures a train against a formula.</summary>
    public static MonteCarloError Measure(
        TensorTrain train,
        string formula,
        int samples = 1000,
        int trials = 10,
        int seed = 0
    ) => Measure(train, grid => Target.OfFormula(formula, grid), samples, trials, seed);

    /// <summary>Measures a train against a function of a point.</summary>
    public static MonteCarloError Measure(
        TensorTrain train,
        PointFunction function,
        int samples = 1000,
        int trials = 10,
        int seed = 0
    )
    {
        Target On(Grid grid) => Target.OfDelegate(Batched.Of(function, grid.Dimensions), [], grid);

        return Measure(train, On, samples, trials, seed);
    }

    private static MonteCarloError Measure(
        TensorTrain train,
        Func<Grid, Target> target,
        int samples,
        int trials,
        int seed
    )
    {
        ArgumentNullException.ThrowIfNull(train);
        if (samples < 1 || trials < 2)
        {
            throw new QttInputException(
                $"a Monte Carlo error needs at least 1 sample and 2 trials, not {samples} and {trials}"
            );
        }

        GridFunction function = target(train.RequireGrid()).Pose(new Givens(), CancellationToken.None).Whole;
        Random random = new(seed);
        double[] maxima = new double[trials];
        double[] means = new double[trials];
        for (int trial = 0; trial < trials; trial++)
        {
            (maxima[trial], means[trial]) = OneTrial(function, train, samples, random);
        }

        return new MonteCarloError(SpreadOf(maxima), SpreadOf(means));
    }

    private static (double Max, double Rms) OneTrial(
        GridFunction function,
        TensorTrain train,
        int samples,
        Random random
    )
    {
        int batch = Math.Max(1, (1 << 20) / train.SiteCount);
        double max = 0;
        double rms = 0;
        for (int done = 0; done < samples; done += batch)
        {
            int[] digits = function.Uniform(Math.Min(batch, samples - done), random);
            double[] values = function.Evaluate(digits);
            double[] errors = [.. values.Zip(train.Entries(digits), (expected, actual) => Math.Abs(actual - expected))];
            max = Math.Max(max, errors.Max());
            rms = double.Hypot(rms, Statistics.Length(errors) / Math.Sqrt(samples));
        }

        return (max, rms);
    }

    private static Spread SpreadOf(double[] values)
    {
        double mean = values.Average();
        double[] deviations = [.. values.Select(value => value - mean)];
        return new Spread(mean, Statistics.Length(deviations) / Math.Sqrt(values.Length - 1));
    }
}
