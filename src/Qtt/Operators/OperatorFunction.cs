using Qtt.Building;
using Qtt.Methods;
using Qtt.Polynomials;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>f(A) applied to a start, which is a train or the identity, by the recursion that composes trains.</summary>
internal sealed class OperatorFunction(
    TrainOperator matrix,
    TensorTrain start,
    Pairing pairing,
    BuildOptions? given,
    CancellationToken cancellation
)
{
    // What rounding leaves of an operator's asymmetry.
    private const double Asymmetry = 1e-11;

    // Enough nodes to see how large and how steep a function is.
    private const int SampledDegree = 1024;

    private readonly BuildOptions options = WithMethodChosen(given ?? new BuildOptions());

    public OperatorResult<T> Run<T>(
        Func<double, double> function,
        Func<AnyTrain, T> wrap,
        IProgress<BuildProgress>? progress
    )
    {
        Validate();
        (Interval range, bool proved) = ChooseRange();
        Profile profile = Profile.Of(function, range);
        OperatorRunner runner = new(matrix, start, pairing, profile, options) { IsRangeSafe = proved };
        ProgressFeed feed = new(progress);
        using Deadline deadline = options.StartClock(feed, cancellation);
        TrialLog log = new(options, new BoundStandard(options.Tolerance));
        Attempt best = TrialLoop.Run(runner, log, deadline.RunOn(options.Device, feed)).Now().Result();
        double bound = best.Error.RelativeRms;
        bool converged = best.Stop == StopReason.Converged;
        string cause = FormattableString.Invariant(
            $"a function of an operator that did not converge, with a relative error of up to {bound:0.0e+0}"
        );
        Doubt? doubt = converged ? null : new(DoubtKind.NotConverged, cause, new($"not converged: {cause}"));
        History inherited = History.Inherited(matrix.Any.Entries.History, start.Any.History).With(doubt);
        AnyTrain result = best.Draft.Train.Any;
        (Norms loss, _) = result.ErrorOfRms(result.KnownRms.Times(bound));
        KnownError error = InheritedError(profile).At(result.KnownRms).Plus(loss).Within(options.Tolerance);
        error = error.During(converged ? Step.Many : Step.Failed).At(result.KnownRms);
        return new OperatorResult<T>(
            wrap(result.With(inherited with { Error = error })),
            best.Draft.Degree,
            bound,
            converged
        );
    }

    private static BuildOptions WithMethodChosen(BuildOptions options) =>
        options.Method == BuildMethod.Auto ? options with { Method = BuildMethod.Clenshaw } : options;

    /// <summary>The start's error grows by the largest value of f, and the operator's by its steepest slope.</summary>
    private KnownError InheritedError(Profile profile)
    {
        double[] points = ChebyshevNodes.Covering(profile.Range, SampledDegree);
        double[] values = profile.Sample(points);
        double SlopeAfter(int place) =>
            points[place + 1] == points[place]
                ? 0
                : (values[place + 1] - values[place]) / (points[place + 1] - points[place]);

        double slope = Enumerable.Range(0, points.Length - 1).Max(place => Math.Abs(SlopeAfter(place)));
        KnownError ofStart = start.Any.SharpError(cancellation);
        Norms size =
            ofStart.Size.Times(values.Max(Math.Abs)) + start.Any.Sizes.Times(matrix.Any.Gain.OfOwnError.Times(slope));
        return KnownError.After(Step.Operator, size, ofStart, matrix.Any.Entries.SettledError) with
        {
            Kind = ErrorKind.Estimate,
        };
    }

    private void Validate()
    {
        options.Validate();
        if (options.Method is not (BuildMethod.Clenshaw or BuildMethod.Direct))
        {
            throw new QttInputException(
                $"a function of an operator needs the clenshaw or direct method, not {options.Method.Name()}"
            );
        }

        WideNumber asymmetry = matrix.Entries.Distance(matrix.Transpose().Entries);
        if (asymmetry.Log > matrix.Entries.Norm().Log + Math.Log(Asymmetry))
        {
            throw new QttInputException(
                $"the operator is not symmetric, so a series on a real interval need not converge to its function"
            );
        }
    }

    /// <summary>The range to expand on, and whether it is known to hold the spectrum.</summary>
    private (Interval Range, bool Proved) ChooseRange()
    {
        Interval? known = matrix.Spectrum;
        Interval? stated = options.Range is (double lower, double upper) ? new Interval(lower, upper) : null;
        if ((stated ?? known) is not Interval range)
        {
            throw new QttInputException(
                $"the operator's spectrum is not known from how it was made; give its range in the options"
            );
        }

        bool proved = known is { } spectrum && range.Contains(spectrum.Low) && range.Contains(spectrum.High);
        double widthOfPoint = Math.Max(1e-8 * range.Magnitude, 1e-100);
        return (range.Width > 0 ? range : range with { High = range.Low + widthOfPoint }, proved);
    }
}
