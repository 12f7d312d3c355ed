using Qtt.Fitting;
using Qtt.Inspection;
using Qtt.Loaders;
using Qtt.Polynomials;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>f(A) applied to a start, which is a train or the identity, by the recursion that composes trains.</summary>
internal sealed class OperatorFunction(TrainOperator matrix, TensorTrain start, Pairing pairing, BuildOptions? given, CancellationToken cancellation)
{
    // What rounding leaves of an operator's asymmetry.
    private const double Asymmetry = 1e-11;

    private readonly BuildOptions options = (given ?? new BuildOptions()) with { Method = given is null or { Method: BuildMethod.Auto } ? BuildMethod.Clenshaw : given.Method };

    public OperatorResult<T> Run<T>(Func<double, double> function, Func<BalancedTrain, T> wrap, IProgress<BuildProgress>? progress)
    {
        (Interval range, bool proved) = Validate();
        Profile profile = Profile.Of(function, range);
        using TrainEngine engine = new(options.Device ?? Device.Cpu, options.Limits, cancellation) { Method = options.Rounding };

        // Both have an RMS value of 1 on the device, whatever the number of cores.
        WideNumber unit = start.WideRms() is { Sign: not 0 } rms ? rms : new WideNumber(1);
        DeviceTrain first = engine.UploadOrthogonal(ExactAlgebra.Combine([(new WideNumber(1).Over(unit), start.Balanced)]));
        DeviceTrain entries = engine.Upload(matrix.Entries.Balanced), identity = engine.Upload(TrainOperator.Identity(matrix.Grid).Entries.Balanced);
        Built Sum(Series series, double allowed, Budget budget, IProgress<BuildProgress>? observer)
        {
            using DeviceTrain argument = Recursion.Mapped(engine, series, entries, identity, 0);
            return new Recursion(new LoadContext(engine, options.LoadSettings, observer), series, range, argument, pairing, first).Run(allowed, budget);
        }

        // The result may be far smaller than f's typical value, which only a first pass can tell.
        double size = profile.Rms();
        for (int pass = 0; ; pass++)
        {
            Series series = SeriesFit.Run(profile, options.SeriesSettings, options.Tolerance * size).Series;
            if (!proved && pass == 0 && Sum(new Series(Basis.Chebyshev, [.. new double[series.Degree + 1], 1], range.Low, range.High), 1e-9, new Budget(1e-9), null).Train.Rms.ToDouble() is > 1.01 and var growth)
            {
                throw new QttInputException($"the stated range {range} does not enclose the spectrum: a Chebyshev polynomial of the operator grows by {growth:0.0e+0}");
            }

            Built result = Sum(series, options.Tolerance * size / Math.Sqrt(series.Degree + 1), new Budget(0, options.Tolerance), progress);
            double[] points = ChebyshevNodes.Covering(range, Math.Min(series.Degree + 32, 4096));
            double error = (result.Bound ?? 0) + profile.Sample(points).Zip(series.Evaluate(points, null), (exact, value) => Math.Abs(exact - value)).Max();
            double actual = result.Train.Rms.ToDouble(), bound = start.WideRms().Sign == 0 || error == 0 ? 0 : error / actual;
            if (bound <= options.Acceptable || pass == 1 || actual > size / 2)
            {
                return new OperatorResult<T>(wrap(ExactAlgebra.Combine([(unit, result.Train.Download())])), series.Degree, bound, bound <= options.Acceptable);
            }

            size = actual;
        }
    }

    /// <summary>The range to expand on, and whether it is known to hold the spectrum.</summary>
    private (Interval Range, bool Proved) Validate()
    {
        options.Validate();
        if (options.Method is not (BuildMethod.Clenshaw or BuildMethod.Direct))
        {
            throw new QttInputException($"a function of an operator needs the clenshaw or direct method, not {options.Method.Name()}");
        }

        if (matrix.Entries.Distance(matrix.Transpose().Entries).Log > matrix.Entries.Norm().Log + Math.Log(Asymmetry))
        {
            throw new QttInputException($"the operator is not symmetric, so a series on a real interval need not converge to its function");
        }

        Interval? known = matrix.Spectrum;
        Interval range = options.Range is (double lower, double upper) ? new(lower, upper)
            : known ?? throw new QttInputException($"the operator's spectrum is not known from how it was made; give its range in the options");
        return (range.Width > 0 ? range : range with { High = range.Low + Math.Max(1e-8 * range.Magnitude, 1e-100) }, known is { } inside && range.Contains(inside.Low) && range.Contains(inside.High));
    }
}
