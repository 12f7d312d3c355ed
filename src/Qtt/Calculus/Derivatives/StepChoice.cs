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

/// <summary>
/// The step of a derivative. Two long steps can agree and both miss a ripple or a spike, so every step down to the
/// grid's own is tried. The error of one is its change from the next longer, plus all that shorter ones still reveal
/// above the train's noise.
/// </summary>
/// <param name="Rule">The best step.</param>
/// <param name="Error">Its relative error, in the mean and at the worst point; NaN if there is only one step.</param>
internal sealed record StepChoice(DifferenceRule Rule, Size Error)
{
    /// <summary>A derivative that is lost in an error below this share of the function's size is simply zero.</summary>
    public const double Negligible = 1e-9;

    // Errors that are worth a warning. A build's worst point is as far above its mean.
    private const double DoubtfulRms = 1e-3;
    private const double DoubtfulPeak = 1e-2;

    // Beside a rounding's small jump, a difference is off by up to this many times its change.
    private const double Safety = 2;

    // Noise changes the shortest steps about as much as any others: by no less than this factor.
    private const double NoiseSpread = 10;

    // What a stencil makes of the round-off in its values, relative to them.
    private const double RoundOff = 16 * Precision.Epsilon;

    // Where nothing settles, step^order is kept above this share of the axis, so that the smooth parts are still good.
    private const double ShortestOnRough = 1e-7;

    public bool IsDoubtful => !(Error.Rms <= DoubtfulRms && Error.Peak <= DoubtfulPeak);

    /// <param name="lines">A train of RMS value 1 or 0, whose last variable is to be differentiated.</param>
    /// <param name="order">The derivative's order.</param>
    /// <param name="mostNoise">The largest change, relative to the largest value, that noise could explain.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static StepChoice Of(TensorTrain lines, int order, double mostNoise, CancellationToken cancellation)
    {
        int axis = lines.RequireGrid().Dimensions - 1;
        DifferenceRule[] rules = DifferenceRule.Ladder(lines.RequireGrid().Axes[axis], order);
        if (rules.Length == 1)
        {
            return new StepChoice(rules[0], new Size(double.NaN, double.NaN));
        }

        Size SizeOf(IEnumerable<Tap> taps) => Size.Of(Stencil.Apply(lines, axis, taps), cancellation);
        Size ChangeTo(DifferenceRule longer, DifferenceRule rule)
        {
            double ratio = (double)(longer.Stride * rule.Axis.Base * 2 / rule.Stride) / (rule.Axis.Base * 2);
            return SizeOf([.. rule.Taps(), .. longer.Taps(-Math.Pow(ratio, -order))]);
        }

        DifferenceRule[] choices = rules[1..];
        Size[] changes = [.. rules.Zip(choices, ChangeTo)];
        Size function = Size.Of(lines, cancellation);
        double floor = Math.Max(changes[^1].Peak, RoundOff * function.Peak);
        double noise = Math.Min(NoiseSpread * floor, mostNoise * function.Peak);
        Size[] errors = Errors(choices, changes, noise, function.Times(RoundOff));

        StepChoice At(int index)
        {
            DifferenceRule rule = choices[index];
            Size size = SizeOf(rule.Taps()).Times(Math.Pow(rule.Share, -order));
            Size error = errors[index];
            bool isZero = size.Peak <= error.Peak && error.Peak <= Negligible * function.Peak;
            return new StepChoice(rule, isZero ? default : new Size(error.Rms / size.Rms, error.Peak / size.Peak));
        }

        double Cost(int index) => (errors[index].Rms / DoubtfulRms) + (errors[index].Peak / DoubtfulPeak);

        int best = Enumerable.Range(0, choices.Length).MinBy(Cost);
        StepChoice choice = At(best);
        int safe = Array.FindLastIndex(choices, rule => Math.Pow(rule.Share, order) >= ShortestOnRough);
        return choice.IsDoubtful && best > safe ? At(safe) : choice;
    }

    /// <summary>The absolute error of each rule, on an axis of unit width.</summary>
    private static Size[] Errors(DifferenceRule[] rules, Size[] changes, double noise, Size roundOff)
    {
        Size[] errors = new Size[rules.Length];
        Size missed = default;
        for (int index = rules.Length - 1; index >= 0; index--)
        {
            double scale = Math.Pow(rules[index].Share, -rules[index].Order);
            errors[index] = changes[index].Times(Safety).Plus(roundOff).Times(scale).Plus(missed);
            if (changes[index].Peak > noise)
            {
                missed = missed.Plus(changes[index].Times(Safety * scale));
            }
        }

        return errors;
    }
}
