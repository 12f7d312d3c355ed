namespace Qtt.Calculus;

/// <summary>
/// What a train's own error does to an integral, as a share of the integral of |f|. The error could fill the box, and
/// <see cref="Bound"/> says what it would do then. For a narrow function that is often far too much, so where it would
/// matter two things are looked at instead: the noise where the function vanishes, and what more rounding changes.
/// </summary>
internal sealed class TrainError
{
    // Rounding this many times more coarsely drops the parts that are most like those already lost.
    private const double Coarsening = 4;

    // A loose tolerance excuses an error in proportion, but none above this.
    private const double MostAllowed = 1e-2;

    // Past this there is no train left to compare with.
    private const double CoarsestTolerance = 0.5;

    // For a density whose error is known in L1, which says all that an integral needs.
    private readonly double? inL1;
    private readonly Lazy<TensorTrain> coarser;
    private readonly Lazy<(double[] Point, double Weight)[]> background;

    public TrainError(TensorTrain train, KnownError error, CancellationToken cancellation)
    {
        Glimpse = new Glimpse(train, cancellation);
        double relative = Glimpse.Rms.Sign == 0 ? KnownError.OfData : error.Size.Rms.Over(Glimpse.Rms).ToFinite();
        double inMean = GridError.Ratio(error.Size.Mean, Glimpse.MeanMagnitude);
        bool isMeanKnown = error.Size.Mean.Log < error.Size.Rms.Log;
        inL1 = isMeanKnown && (error.Kind == ErrorKind.Measured || inMean <= error.Limit) ? inMean : null;
        Relative = Math.Max(Math.Max(relative, inL1 ?? 0), Precision.NoiseFloor(train.SiteCount));
        Allowed = Math.Clamp(Precision.PointFactor * Relative, GridError.Allowed, Math.Min(MostAllowed, error.Limit));

        double tolerance = Math.Min(CoarsestTolerance, Coarsening * Relative);
        RoundingOptions rounding = new() { Tolerance = tolerance, Norm = ErrorNorm.Rms };
        coarser = new(() => train.Rounded(rounding, cancellation));
        background = new(() => [.. Glimpse.Sample.Clipped(Relative)]);
    }

    public Glimpse Glimpse { get; }

    /// <summary>The relative RMS error.</summary>
    public double Relative { get; }

    /// <summary>The most that the error can add, under a weight of RMS value 1.</summary>
    public double Bound => inL1 ?? ShareOf(Relative);

    /// <summary>The share above which the error is more than the tolerance led one to expect.</summary>
    public double Allowed { get; }

    /// <summary>The train with a few times its error, of the same kind.</summary>
    public TensorTrain Coarser => coarser.Value;

    /// <summary>What the error adds under a weight, if all of the train below its level is noise.</summary>
    public double Background(Func<double[], double> weight) =>
        ShareOf(background.Value.Sum(draw => draw.Weight * Math.Abs(weight(draw.Point))));

    /// <summary>The error in a plain integral, given what <see cref="Coarser"/> changes in the mean value.</summary>
    public double InIntegral(Func<TensorTrain, WideNumber> changeBy)
    {
        if (Bound <= Allowed)
        {
            return Bound;
        }

        double change = GridError.Ratio(changeBy(Coarser).Abs(), Glimpse.MeanMagnitude);
        return Math.Min(Bound, Relative + Background(_ => 1) + change);
    }

    private double ShareOf(double relativeToRms) =>
        GridError.Ratio(Glimpse.Rms.Times(relativeToRms), Glimpse.MeanMagnitude);
}
