using Qtt.Fitting;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Polynomials;
using Qtt.Rounding;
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

    // The bound adds its parts and not their squares, so the last rounding leaves half of it to the others.
    private const double ShareOfLast = 0.5;

    // One pass learns the result's size, one the bound's excess over the aim, and the others make sure.
    private const int MostPasses = 4;

    // A bound that misses by more, at the right size, is held up by a cap or by round-off and not by the aim.
    private const double LargestCurableExcess = 30;

    private readonly BuildOptions options = WithMethodChosen(given ?? new BuildOptions());

    public OperatorResult<T> Run<T>(
        Func<double, double> function,
        Func<BalancedTrain, T> wrap,
        IProgress<BuildProgress>? progress
    )
    {
        Validate();
        (Interval range, bool proved) = ChooseRange();
        Profile profile = Profile.Of(function, range);
        Device device = options.Device ?? Device.Cpu;
        using TrainEngine engine = new(device, options.Limits, cancellation) { Method = options.Rounding };
        ProgressFeed feed = new(progress);
        engine.Workspace.WhileCompiling = feed.ReportCompiling;

        // Both have an RMS value of 1 on the device, whatever the number of cores.
        WideNumber rms = start.WideRms();
        WideNumber unit = rms.Sign == 0 ? new WideNumber(1) : rms;
        BalancedTrain normalized = ExactAlgebra.Combine([(new WideNumber(1).Over(unit), start.Balanced)]);
        DeviceTrain first = engine.UploadOrthogonal(normalized);
        DeviceTrain entries = engine.Upload(matrix.Entries.Balanced);
        DeviceTrain identity = engine.Upload(TrainOperator.Identity(matrix.Grid).Entries.Balanced);

        Built Sum(Series series, double allowed, Budget budget, IProgress<BuildProgress>? observer)
        {
            LoadContext context = new(engine, options.LoadSettings, observer is null ? new ProgressFeed(null) : feed);
            using DeviceTrain argument = Recursion.Mapped(context, series, entries, identity, 0);
            return new Recursion(context, series, range, argument, pairing, first).Run(allowed, budget);
        }

        void RequireEnclosedSpectrum(int degree)
        {
            Series polynomial = new(Basis.Chebyshev, [.. new double[degree], 1], range.Low, range.High);
            double growth = Sum(polynomial, 1e-9, new Budget(1e-9), null).Train.Rms.ToDouble();
            if (growth > 1.01)
            {
                throw new QttInputException(
                    $"the stated range {range} does not enclose the spectrum: a Chebyshev polynomial of the operator grows by {growth:0.0e+0}"
                );
            }
        }

        Pass RunPass(double size, double aim, bool checksRange)
        {
            Series series = SeriesFit.Run(profile, options.SeriesSettings, aim * size).Series;
            if (checksRange)
            {
                RequireEnclosedSpectrum(series.Degree + 1);
            }

            double allowed = aim * size / Math.Sqrt(series.Degree + 1);
            Built result = Sum(series, allowed, new Budget(0, ShareOfLast * aim), progress);
            using DeviceTrain sum = result.Train;
            double error = (result.Bound ?? 0) + LargestSampledError(series, profile);
            double actual = sum.Rms.ToDouble();
            double bound = rms.Sign == 0 || error == 0 ? 0 : error / actual;
            return new Pass(sum.Download(), series.Degree, actual, bound);
        }

        Pass best = BestPass(RunPass, profile.Rms(), proved);
        BalancedTrain value = ExactAlgebra.Combine([(unit, best.Train)]);
        return new OperatorResult<T>(wrap(value), best.Degree, best.Bound, best.Bound <= options.Acceptable);
    }

    private static BuildOptions WithMethodChosen(BuildOptions options) =>
        options.Method == BuildMethod.Auto ? options with { Method = BuildMethod.Clenshaw } : options;

    private static double LargestSampledError(Series series, Profile profile)
    {
        double[] points = ChebyshevNodes.Covering(profile.Range, Math.Min(series.Degree + 32, 4096));
        double[] expected = profile.Sample(points);
        return expected.Zip(series.Evaluate(points, null), (exact, value) => Math.Abs(exact - value)).Max();
    }

    /// <summary>Aims lower, from f's typical size and the tolerance, until the bound is met or stops falling.</summary>
    private Pass BestPass(Func<double, double, bool, Pass> run, double size, bool proved)
    {
        double aim = options.Tolerance;
        Pass best = run(size, aim, !proved);
        for (int passes = 1; passes < MostPasses && best.Bound > options.Acceptable; passes++)
        {
            // The result may be far smaller than f's typical value, which only a pass can tell.
            double excess = best.Bound / options.Acceptable;
            if (best.Rms <= size / 2)
            {
                size = best.Rms;
            }
            else if (excess <= LargestCurableExcess)
            {
                aim /= 2 * excess;
            }
            else
            {
                break;
            }

            Pass next = run(size, aim, false);
            if (next.Bound >= best.Bound)
            {
                break;
            }

            best = next;
        }

        return best;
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

        if (options.TimeLimit is not null)
        {
            throw new QttInputException(
                $"a function of an operator has no result before its end, so it takes a cancellation token and no time limit"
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

    /// <summary>One summation of a series, on a start whose RMS value is 1, with its relative error bound.</summary>
    private sealed record Pass(BalancedTrain Train, int Degree, double Rms, double Bound);
}
