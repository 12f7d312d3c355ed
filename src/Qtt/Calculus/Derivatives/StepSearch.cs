using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// Finds the rule with the least error. Two long steps can agree and both miss a ripple or a spike, so five points are
/// tried at every step down to the grid's own. The error of a step is its change from a neighbour, plus all that
/// shorter ones still reveal above the train's noise. Wider stencils then start from the finest detail that was seen.
/// </summary>
internal sealed class StepSearch
{
    // Beside a rounding's small jump, a difference is off by up to this many times its change.
    private const double Safety = 2;

    // Noise changes the shortest steps about as much as any others: by no less than this factor.
    private const double NoiseSpread = 10;

    // What a stencil makes of the round-off in its values, relative to them.
    private const double RoundOff = 16 * Precision.Epsilon;

    // Where nothing settles, step^order is kept above this share of the axis, so that the smooth parts are still good.
    private const double ShortestOnRough = 1e-7;

    // Where noise limits, the best step of a wide stencil is at least so many rungs above that of five points.
    private const int LongerByRungs = 2;

    // A wide stencil only smears a kink, and its judge makes that look 4 times better. A real gain is larger.
    private const double LeastGainAtSpacing = 8;

    // Noise above this share of the function could hide a jump or a ripple of its own.
    private const double LoudNoise = 1e-6;

    private readonly TensorTrain lines;
    private readonly CancellationToken cancellation;
    private readonly DifferenceRule[] ladder;
    private readonly Size function;
    private readonly Dictionary<DifferenceRule, TensorTrain> applied = [];

    // Of each five-point rule but the first, from the one before it.
    private readonly Size[] changes;

    // A change up to this at its worst point shows nothing of the function.
    private readonly double noise;

    private StepSearch(TensorTrain lines, DifferenceRule[] ladder, double mostNoise, CancellationToken cancellation)
    {
        this.lines = lines;
        this.ladder = ladder;
        this.cancellation = cancellation;
        function = Size.Of(lines, cancellation);
        changes = [.. ladder.Zip(ladder[1..], (longer, rule) => SizeOf(rule.Minus(longer)))];
        double floor = Math.Max(changes[^1].Peak, RoundOff * function.Peak);
        noise = Math.Min(NoiseSpread * floor, mostNoise * function.Peak);
    }

    /// <param name="lines">A train of RMS value 1 or 0, whose last variable is to be differentiated.</param>
    /// <param name="order">The derivative's order.</param>
    /// <param name="mostNoise">The largest change, relative to the largest value, that noise could explain.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static StepChoice Best(TensorTrain lines, int order, double mostNoise, CancellationToken cancellation)
    {
        DifferenceRule[] ladder = DifferenceRule.Ladder(lines.RequireGrid().Axes[^1], order);
        return ladder.Length == 1
            ? new StepChoice(ladder[0], new Size(double.NaN, double.NaN))
            : new StepSearch(lines, ladder, mostNoise, cancellation).Best();
    }

    private StepChoice Best()
    {
        Candidate[] narrow = [.. Narrow().Reverse()];
        Candidate best = narrow.MinBy(candidate => candidate.Cost)!;
        best = Widened(best, StencilShape.Smoothing, FirstRungOfWide(narrow, best));
        if (best.Rule.IsNearSpacing)
        {
            best = Widened(best, StencilShape.Sharp, ladder.Length - 1);
        }

        bool isQuiet = noise <= LoudNoise * function.Peak && !narrow.Any(candidate => candidate.Reveals);
        StepChoice choice = Relative(best) with { IsQuiet = isQuiet };
        Candidate? safe = narrow.LastOrDefault(candidate => candidate.Rule.Scale * ShortestOnRough <= 1);
        return choice.IsDoubtful && best.Rule.Stride < safe?.Rule.Stride ? Relative(safe) : choice;
    }

    /// <summary>The five-point rules, shortest step first, each judged by the next longer.</summary>
    private IEnumerable<Candidate> Narrow()
    {
        Size missed = default;
        for (int rung = ladder.Length - 1; rung > 0; rung--)
        {
            DifferenceRule rule = ladder[rung];
            Size change = changes[rung - 1];
            bool reveals = Reveals(rule, ladder[rung - 1], change);
            yield return new(rule, ErrorOf(rule, change).Plus(missed), reveals);
            missed = reveals ? missed.Plus(change.Times(Safety * rule.Scale)) : missed;
        }
    }

    /// <summary>Where wide rules start. No change that revealed something may be left below them.</summary>
    private int FirstRungOfWide(Candidate[] narrow, Candidate best)
    {
        if (best.Rule.Stride.IsOne)
        {
            return ladder.Length - 1;
        }

        // A narrow rule's place is the rung of its longer neighbour.
        int ofDetail = Array.FindLastIndex(narrow, candidate => candidate.Reveals);
        int ofBest = Array.IndexOf(ladder, best.Rule);
        return Math.Max(ofDetail, ofBest - LongerByRungs);
    }

    /// <summary>
    /// The best so far, or a better rule of this shape from a rung of the ladder upwards. Each is judged by the next
    /// shorter step, since the error of the next longer is hundreds of times its own.
    /// </summary>
    private Candidate Widened(Candidate best, StencilShape shape, int firstRung)
    {
        if (firstRung == ladder.Length - 1)
        {
            best = WidenedAtSpacing(best, shape);
        }

        Size missed = default;
        for (int rung = Math.Min(firstRung, ladder.Length - 2); rung >= 0; rung--)
        {
            DifferenceRule rule = ladder[rung] with { Shape = shape };
            if (!rule.Fits || StepChoice.Cost(missed) >= best.Cost)
            {
                break;
            }

            DifferenceRule shorter = ladder[rung + 1] with { Shape = shape };
            Size change = ChangeOfWide(shorter, rule);
            bool reveals = Reveals(shorter, rule, change);

            // A change above the noise is the longer step's error. The grid's own is then better, if harder to judge.
            DifferenceRule taken = reveals && shorter.Stride.IsOne ? shorter : rule;
            Candidate candidate = new(taken, ErrorOf(shorter, change).Plus(missed));
            best = candidate.Cost < best.Cost ? candidate : best;
            missed = reveals ? missed.Plus(change.Times(Safety * shorter.Scale)) : missed;
        }

        return best;
    }

    /// <summary>The same for the grid's own step, which is judged by a higher order.</summary>
    private Candidate WidenedAtSpacing(Candidate best, StencilShape shape)
    {
        DifferenceRule rule = ladder[^1] with { Shape = shape };
        DifferenceRule judge = rule with { Shape = shape.Judge };
        if (!judge.Fits)
        {
            return best;
        }

        // At a kink each higher order gains so little that the error is about as many changes as there are points.
        Candidate candidate = new(rule, ErrorOf(rule, ChangeOfWide(judge, rule).Times(shape.Points)));
        double leastGain = best.Rule.Shape == StencilShape.Narrow ? LeastGainAtSpacing : 1;
        return leastGain * candidate.Cost < best.Cost ? candidate : best;
    }

    /// <summary>The taps of two wide rules together would have three times the states of each apart.</summary>
    private Size ChangeOfWide(DifferenceRule rule, DifferenceRule longer)
    {
        BalancedTrain change = ExactAlgebra.Combine([
            (new WideNumber(1), Applied(rule).Balanced),
            (new WideNumber(-rule.ScaleOf(longer)), Applied(longer).Balanced),
        ]);
        return Size.Of(new TensorTrain(change, lines.Grid), cancellation);
    }

    /// <summary>Whether a change is more than the stencil makes of noise, at an end or between them.</summary>
    private bool Reveals(DifferenceRule rule, DifferenceRule longer, Size change)
    {
        double perGain = noise / StencilShape.Narrow.InnerGain(rule.Order);
        if (change.Peak > perGain * rule.Shape.EndGain(rule.Order))
        {
            return true;
        }

        double inner = perGain * rule.Shape.InnerGain(rule.Order);
        return change.Peak > inner && SizeOf(longer.AwayFromEnds(rule.Minus(longer))).Peak > inner;
    }

    private Size ErrorOf(DifferenceRule rule, Size change) =>
        change.Times(Safety).Plus(function.Times(RoundOff)).Times(rule.Scale);

    private StepChoice Relative(Candidate candidate)
    {
        (DifferenceRule rule, Size error, _) = candidate;
        Size size = Size.Of(Applied(rule), cancellation).Times(rule.Scale);
        bool isZero = size.Peak <= error.Peak && error.Peak <= StepChoice.Negligible * function.Peak;
        Size relative = isZero ? default : new(error.Rms / size.Rms, error.Peak / size.Peak);
        return new StepChoice(rule, relative) { IsZero = isZero };
    }

    private TensorTrain Applied(DifferenceRule rule)
    {
        if (!applied.TryGetValue(rule, out TensorTrain? differences))
        {
            differences = Applied(rule.Taps());
            applied[rule] = differences;
        }

        return differences;
    }

    private TensorTrain Applied(IEnumerable<Tap> taps) =>
        FoldedStencil.Apply(lines, lines.RequireGrid().Dimensions - 1, taps);

    private Size SizeOf(IEnumerable<Tap> taps) => Size.Of(Applied(taps), cancellation);

    /// <summary>The error is absolute, on an axis of unit width.</summary>
    private sealed record Candidate(DifferenceRule Rule, Size Error, bool Reveals = false)
    {
        public double Cost => StepChoice.Cost(Error);
    }
}
