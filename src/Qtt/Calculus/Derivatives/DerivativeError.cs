namespace Qtt.Calculus;

/// <summary>
/// A derivative's whole error. The choice of step sees the rough part of its train's error, but takes the smooth part
/// for the function.
/// </summary>
internal sealed class DerivativeError(AnyTrain train, int axis, CancellationToken cancellation)
{
    // A derivative is doubtful above 1e-3, which is the limit of a step of this tolerance.
    private const double Tolerance = 1e-5;

    // The smooth part is taken to vary so many times as fast as the function.
    private const double Faster = 3;

    // What a stencil makes of an error at the worst, for each order, in units of its step.
    private const double GainOfStencil = 2.4;

    // On a coarse grid, a change of stencil has been seen to show as little as a seventh of an earlier stencil's error.
    private const double UnseenPerSeen = 5;

    private readonly KnownError own = train.SharpError(cancellation);

    /// <summary>Null for cores from elsewhere, whose roughness may be far above their nominal error.</summary>
    public MeasuredError? Measured =>
        own is { Kind: ErrorKind.Estimate, Tolerance: < Tolerance, Blame.Relative: < 10 * KnownError.OfData }
            ? null
            : new()
            {
                Rms = own.Size.Rms.ToFinite(),
                Max = own.Size.Max.ToFinite(),
                Noise = own.Noise,
            };

    /// <summary>
    /// The derivative with its error; and that over its size, which is NaN if the choice could not tell.
    /// </summary>
    public (AnyTrain Train, Size Relative) Of(AnyTrain derivative, StepChoice choice)
    {
        FormulaSlopes? slopes = FormulaSlopes.Of(train, own, axis, cancellation);
        if (slopes is { IsConstant: true })
        {
            return (Zero(derivative, KnownError.OfNumber(0)), default);
        }

        int order = choice.Rule.Order;
        double ofFunction =
            train.KnownRms.Sign == 0 ? 0 : Math.Exp(derivative.KnownRms.Over(train.KnownRms).Log / order);
        double frequency = Faster * Math.Max(ofFunction, Math.PI / choice.Rule.Axis.Width);
        WideNumber gain = WideNumber.Exp(order * Math.Log(Math.Min(frequency, GainOfStencil / choice.Rule.Step)));

        Norms sizes = derivative.Sizes;
        bool isTold = double.IsFinite(choice.Error.Rms + choice.Error.Peak);
        Norms ofStep = isTold ? new(sizes.Rms.Times(choice.Error.Rms), sizes.Max.Times(choice.Error.Peak)) : sizes;
        ofStep += choice.IsZero ? sizes : default;
        Norms size = ofStep + new Norms(own.Size.Rms, own.Size.Max).Times(gain);
        size += Unseen(choice.Rule, ofStep);
        size += slopes?.MissOf(derivative, choice.Rule.Order, size.Rms) ?? default;
        KnownError error = KnownError.After(choice.IsDoubtful ? Step.Failed : Step.Derivative, size, own) with
        {
            Kind = ErrorKind.Estimate,
        };

        // Values that were given as they are, and do not change beyond their round-off, have no derivative to lose.
        WideNumber negligible = train.Peak.Times(StepChoice.Negligible * Math.Pow(choice.Rule.Axis.Width, -order));
        bool isLost =
            sizes.Rms.Log <= size.Rms.Times(AnyTrain.UsualCrest).Log && (size + sizes).Max.Log <= negligible.Log;
        bool isGiven = train.History is { Error: null } or { Report: not null };
        bool isExactlyFlat = choice.IsZero && own.Size.Max.Sign == 0;
        if (slopes is null && (isExactlyFlat || (isGiven && (isLost || choice.Error == default))))
        {
            return (
                Zero(derivative, KnownError.OfNumber(0) with { Kind = ErrorKind.Estimate, Formula = null }),
                default
            );
        }

        error = error.Within(Tolerance).At(sizes.Rms);
        Size relative = new(error.Blame.Relative, size.Max.Sign == 0 ? 0 : size.Max.Over(sizes.Max).ToFinite());
        return (derivative.With(error), isTold ? relative : choice.Error);
    }

    /// <summary>
    /// Where the grid limits, an earlier derivative has left an error that varies about as fast as the grid allows,
    /// if it was along this axis. Only then does the choice of step see some of it.
    /// </summary>
    private Norms Unseen(DifferenceRule rule, Norms seen)
    {
        if (own.Kind != ErrorKind.Estimate || !rule.IsNearSpacing)
        {
            return default;
        }

        WideNumber gain = WideNumber.Exp(rule.Order * Math.Log(GainOfStencil / rule.Step));
        WideNumber Least(WideNumber ofTrain, WideNumber ofStep) =>
            WideNumber.Least(ofTrain.Times(gain), ofStep.Times(UnseenPerSeen));

        return new(Least(own.Size.Rms, seen.Rms), Least(own.Size.Max, seen.Max));
    }

    private static AnyTrain Zero(AnyTrain like, KnownError error)
    {
        AnyTrain zero = AnyTrain.Ones(like.ModeSizes, like.Grid).Times(default(WideNumber));
        return (like.IsComplex ? zero.AsComplex : zero).With(error);
    }
}
