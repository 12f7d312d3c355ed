namespace Qtt.Calculus;

/// <summary>
/// A derivative's whole error. The choice of step sees the rough part of its train's error, but takes the smooth part
/// for the function.
/// </summary>
internal sealed class DerivativeError(AnyTrain train, KnownError own)
{
    // A derivative is doubtful above 1e-3, which is the limit of a step of this tolerance.
    private const double Tolerance = 1e-5;

    // The smooth part is taken to vary so many times as fast as the function.
    private const double Faster = 3;

    // What a stencil makes of an error at the worst, for each order, in units of its step.
    private const double GainOfStencil = 2.4;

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
    /// The error, and the same over the derivative's size, which is NaN if the choice could not tell.
    /// </summary>
    public (KnownError Error, Size Relative) Of(AnyTrain derivative, StepChoice choice)
    {
        int order = choice.Rule.Order;
        double ofFunction =
            train.RoughRms.Sign == 0 ? 0 : Math.Exp(derivative.RoughRms.Over(train.RoughRms).Log / order);
        double frequency = Faster * Math.Max(ofFunction, Math.PI / choice.Rule.Axis.Width);
        WideNumber gain = WideNumber.Exp(order * Math.Log(Math.Min(frequency, GainOfStencil / choice.Rule.Step)));

        Norms sizes = derivative.Sizes;
        bool isTold = double.IsFinite(choice.Error.Rms + choice.Error.Peak);
        Norms ofStep = isTold ? new(sizes.Rms.Times(choice.Error.Rms), sizes.Max.Times(choice.Error.Peak)) : sizes;
        Norms size = ofStep + new Norms(own.Size.Rms, own.Size.Max).Times(gain);
        KnownError error = KnownError.After(choice.IsDoubtful ? Step.Failed : Step.Derivative, size, own) with
        {
            Kind = ErrorKind.Estimate,
        };

        // A derivative that is simply zero has no relative error.
        WideNumber negligible = train.Peak.Times(StepChoice.Negligible * Math.Pow(choice.Rule.Axis.Width, -order));
        bool isLost =
            sizes.Rms.Log <= size.Rms.Times(AnyTrain.UsualCrest).Log && (size + sizes).Max.Log <= negligible.Log;
        if (choice.Error == default || (isLost && !choice.IsDoubtful))
        {
            return (error.Within(Tolerance) with { Size = size + sizes, Blame = Blame.None(0) }, default);
        }

        error = error.Within(Tolerance).At(sizes.Rms);
        return (error, isTold ? new(error.Blame.Relative, size.Max.Over(sizes.Max).ToFinite()) : choice.Error);
    }
}
