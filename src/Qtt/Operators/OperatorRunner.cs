using Qtt.Building;
using Qtt.DeviceTrains;
using Qtt.Fitting;
using Qtt.Methods;
using Qtt.Polynomials;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>Sums f's series in an operator once for each trial. The error of its attempts is a bound.</summary>
internal sealed class OperatorRunner(
    TrainOperator matrix,
    TensorTrain start,
    Pairing pairing,
    Profile function,
    BuildOptions options
) : ITrialRunner
{
    // The bound adds its parts and not their squares, so the last rounding leaves half of it to the others.
    private const double ShareOfLast = 0.5;

    private const int MostDegreeSampled = 4096;

    private readonly WideNumber startRms = start.WideRms();

    // The result's RMS value over the start's. Until a trial shows it to be far smaller, it is taken to be f's own.
    private double? size;

    /// <summary>Whether the function's range is known to hold the spectrum, or has been seen to.</summary>
    public bool IsRangeSafe { get; set; }

    public int RouteCount => 1;

    public string MethodOf(Trial trial) => options.Method.Name();

    public Task<Ending> Run(Trial trial, RunContext run)
    {
        Profile profile = function.Until(run.Deadline);
        LoadSettings settings = trial.Restrict(options.LoadSettings);
        size ??= profile.Rms();
        double aim = trial.Tolerance * size.Value;
        Fitted fitted = SeriesFit.Run(profile, settings.Series, aim);
        Series series = fitted.Series;
        if (!IsRangeSafe)
        {
            RequireEnclosedSpectrum(series.Degree + 1, run);
            IsRangeSafe = true;
        }

        Budget last = new(0, ShareOfLast * trial.Tolerance);
        Sum sum = SumOf(series, aim / Math.Sqrt(series.Degree + 1), last, settings, run);
        double error = sum.Discarded + LargestSampledError(fitted, profile);
        double bound = startRms.Sign == 0 || error == 0 ? 0 : error / sum.Rms;
        bool wasOverrated = sum.Rms <= size / 2;
        size = wasOverrated ? sum.Rms : size;

        TensorTrain train = new(ExactAlgebra.Combine([(Unit, sum.Train)]), null);
        Draft draft = new(MethodOf(trial), Plan: "", train)
        {
            Device = run.Device.Name,
            Degree = series.Degree,
            RestsOnGuess = wasOverrated,
        };
        StopReason stop = bound <= options.Acceptable ? StopReason.Converged : StopReason.ErrorTooLarge;
        return Task.FromResult<Ending>(new Attempt(draft, new MeasuredError { RelativeRms = bound }, stop));
    }

    private WideNumber Unit => startRms.Sign == 0 ? new WideNumber(1) : startRms;

    /// <summary>A series that was cut short can miss what lies between a few more nodes than its own.</summary>
    private static double LargestSampledError(Fitted fitted, Profile profile)
    {
        int degree = fitted.Resolved ? Math.Min(fitted.Series.Degree + 32, MostDegreeSampled) : MostDegreeSampled;
        double[] points = ChebyshevNodes.Covering(profile.Range, degree);
        double[] expected = profile.Sample(points);
        return expected.Zip(fitted.Series.Evaluate(points, null), (exact, value) => Math.Abs(exact - value)).Max();
    }

    private void RequireEnclosedSpectrum(int degree, RunContext run)
    {
        const double Allowed = 1e-9;
        Interval range = function.Range;
        Series polynomial = new(Basis.Chebyshev, [.. new double[degree], 1], range.Low, range.High);
        RunContext unheard = run with { Feed = new ProgressFeed(null) };

        // A trial's own low rank would lose enough to look like growth.
        double growth = SumOf(polynomial, Allowed, new Budget(Allowed), options.LoadSettings, unheard).Rms;
        if (growth > 1.01)
        {
            throw new QttInputException(
                $"the stated range {range} does not enclose the spectrum: a Chebyshev polynomial of the operator grows by {growth:0.0e+0}"
            );
        }
    }

    private Sum SumOf(Series series, double allowed, Budget last, LoadSettings settings, RunContext run)
    {
        using TrainEngine engine = run.OpenEngine(options.Limits, options.Rounding);
        Rounder rounder = new(run, engine, settings);
        BalancedTrain normalized = ExactAlgebra.Combine([(new WideNumber(1).Over(Unit), start.Balanced)]);
        DeviceTrain first = engine.UploadOrthogonal(normalized);
        DeviceTrain entries = engine.Upload(matrix.Entries.Balanced);
        DeviceTrain identity = engine.Upload(TrainOperator.Identity(matrix.Grid).Entries.Balanced);
        DeviceTrain argument = Recursion.Mapped(rounder, series, entries, identity, 0);
        Built built = new Recursion(rounder, series, function.Range, argument, pairing, first).Run(allowed, last);
        return new Sum(built.Train.Download(), built.Train.Rms.ToDouble(), built.Bound ?? 0);
    }

    /// <summary>A series summed on the start, which is scaled to an RMS value of 1 whatever its length.</summary>
    private sealed record Sum(BalancedTrain Train, double Rms, double Discarded);
}
