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

        // Both have an RMS value of 1 on the device, whatever the number of cores.
        WideNumber rms = start.WideRms();
        WideNumber unit = rms.Sign == 0 ? new WideNumber(1) : rms;
        BalancedTrain normalized = ExactAlgebra.Combine([(new WideNumber(1).Over(unit), start.Balanced)]);
        DeviceTrain first = engine.UploadOrthogonal(normalized);
        DeviceTrain entries = engine.Upload(matrix.Entries.Balanced);
        DeviceTrain identity = engine.Upload(TrainOperator.Identity(matrix.Grid).Entries.Balanced);

        Built Sum(Series series, double allowed, Budget budget, IProgress<BuildProgress>? observer)
        {
            LoadContext context = new(engine, options.LoadSettings, observer);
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

        // The result may be far smaller than f's typical value, which only a first pass can tell.
        double size = profile.Rms();
        for (int pass = 0; ; pass++)
        {
            Series series = SeriesFit.Run(profile, options.SeriesSettings, options.Tolerance * size).Series;
            if (!proved && pass == 0)
            {
                RequireEnclosedSpectrum(series.Degree + 1);
            }

            double allowed = options.Tolerance * size / Math.Sqrt(series.Degree + 1);
            Built result = Sum(series, allowed, new Budget(0, options.Tolerance), progress);
            double error = (result.Bound ?? 0) + LargestSampledError(series, profile);
            double actual = result.Train.Rms.ToDouble();
            double bound = rms.Sign == 0 || error == 0 ? 0 : error / actual;
            bool converged = bound <= options.Acceptable;
            if (converged || pass == 1 || actual > size / 2)
            {
                BalancedTrain value = ExactAlgebra.Combine([(unit, result.Train.Download())]);
                return new OperatorResult<T>(wrap(value), series.Degree, bound, converged);
            }

            size = actual;
        }
    }

    private static BuildOptions WithMethodChosen(BuildOptions options) =>
        options.Method == BuildMethod.Auto ? options with { Method = BuildMethod.Clenshaw } : options;

    private static double LargestSampledError(Series series, Profile profile)
    {
        double[] points = ChebyshevNodes.Covering(profile.Range, Math.Min(series.Degree + 32, 4096));
        double[] expected = profile.Sample(points);
        return expected.Zip(series.Evaluate(points, null), (exact, value) => Math.Abs(exact - value)).Max();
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
