using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>The size of a function: its RMS value, and its largest magnitude as far as a search finds it.</summary>
internal readonly record struct Size(double Rms, double Peak)
{
    public static Size Of(TensorTrain train, CancellationToken cancellation) =>
        new(train.Rms(), Math.Abs(train.Entry(SkeletonSearch.Farthest(train, cancellation))));

    public Size Times(double factor) => new(factor * Rms, factor * Peak);

    public Size Plus(Size other) => new(Rms + other.Rms, Peak + other.Peak);
}

/// <summary>The stencil and the step of a derivative.</summary>
/// <param name="Rule">The best that was found.</param>
/// <param name="Error">Its relative error, in the mean and at the worst point; NaN if there is only one step.</param>
internal sealed record StepChoice(DifferenceRule Rule, Size Error)
{
    /// <summary>A derivative that is lost in an error below this share of the function's size is simply zero.</summary>
    public const double Negligible = 1e-9;

    // Errors that are worth a warning. A build's worst point is as far above its mean.
    private const double DoubtfulRms = 1e-3;
    private const double DoubtfulPeak = 1e-2;

    /// <summary>Whether the derivative is lost in a negligible error. All of it is then error.</summary>
    public bool IsZero { get; init; }

    /// <summary>
    /// Whether no change of step showed more than the train's noise. The step is then not to blame for a large
    /// relative error, and the result is still a sound term of a sum.
    /// </summary>
    public bool IsQuiet { get; init; }

    public bool IsDoubtful => !IsQuiet && !(Error.Rms <= DoubtfulRms && Error.Peak <= DoubtfulPeak);

    /// <summary>One number by which to compare errors.</summary>
    public static double Cost(Size error) => (error.Rms / DoubtfulRms) + (error.Peak / DoubtfulPeak);
}
