using Qtt.Building;
using Qtt.DeviceTrains;
using Qtt.Methods;

namespace Qtt.Operators;

/// <summary>
/// Finds the Chebyshev moments of an operator in its start, and builds their density over energy. On the identity they
/// are traces, so the mean over all sites takes no random vector.
/// </summary>
internal sealed class DensityRunner : ISpectralRunner
{
    // The shares of the error for the moments that are left out, for the roundings, and for the train over energy.
    private const double ShareOfTail = 0.3;
    private const double ShareOfSteps = 0.3;
    private const double ShareOfTrain = 0.2;

    // The gains hold for small errors, so no polynomial may lose more than this.
    private const double MostLoss = 1e-3;

    // By default the energies reach so many broadenings beyond the range, where a peak is down to 1%.
    private const double Wings = 10;
    private const int DefaultDigits = 20;

    private readonly SpectralProblem problem;
    private readonly Grid grid;
    private readonly Resolvent resolvent;
    private readonly double broadening;

    // The moments of the latest trial so far, and the recursion that knows their error.
    private readonly List<double> moments = [];
    private Recursion? latest;

    // The density's RMS value. Until a trial shows it to be far smaller, it is that of an even spectrum.
    private double size;

    public DensityRunner(SpectralProblem problem, EnergyWindow window)
    {
        broadening = window.Broadening;
        if (!(broadening > 0 && double.IsFinite(broadening)))
        {
            throw new QttInputException($"{Setting.Broadening} must be above zero, not {broadening}");
        }

        if (problem.Start.KnownRms.Sign == 0)
        {
            throw new QttInputException($"the zero train has no spectral density");
        }

        if (problem.Options.Method != BuildMethod.Direct || problem.Options.SeriesSettings.NeedsRecursion)
        {
            throw new QttInputException($"a spectral density has one method and one basis, so leave those options out");
        }

        this.problem = problem;
        Interval range = problem.Range;
        (double lower, double upper) = window.Ends ?? (range.Low - (Wings * broadening), range.High + (Wings * broadening));
        grid = Grid.Uniform(lower, upper, window.Digits ?? DefaultDigits);
        resolvent = new Resolvent(range, new Interval(lower, upper), broadening);
        size = resolvent.EvenRms;
    }

    public string Title =>
        FormattableString.Invariant($"{(problem.IsOnIdentity ? "a density of states" : Work)}, broadened by {broadening}");

    public string Work => "a spectral density";

    public Phrase LowerDegree => new($"use a larger {Setting.Broadening}");

    public string MethodOf(Trial trial) => "moments";

    public AnyTrain TrainOf(Draft draft) => draft.Train.Any;

    /// <summary>
    /// A relative error δ in the start moves at most 4δ of the weight, each part of which is a peak of area 1. One in
    /// the operator acts between two resolvents.
    /// </summary>
    public Norms InheritedError(Norms ofStart)
    {
        Norms twoPoles = resolvent.Pole.Times(resolvent.Pole.Max).Times(1 / Math.PI);
        WideNumber moved = ofStart.Rms.Over(problem.Unit).Times(4);
        return twoPoles.Times(problem.ErrorOfOperator.Plus(moved.Times(broadening)));
    }

    public Task<Ending> Run(Trial trial, RunContext run)
    {
        LoadSettings settings = trial.Restrict(problem.Options.LoadSettings);
        double aim = trial.Tolerance * size / resolvent.Pole.Rms.ToDouble();
        int needed = resolvent.DegreeFor(ShareOfTail * aim, int.MaxValue);
        int degree = settings.Series.Degree ?? Math.Min(needed, settings.Series.MaxDegree ?? SpectralProblem.DefaultMaxDegree);
        int steps = (degree + 1) / 2;
        double each = ShareOfSteps * aim / Math.Max(1, steps);
        double[] gains = [.. Enumerable.Range(0, steps + 1).Select(k => Math.Max(resolvent.GainOf(k), each / MostLoss))];
        Series mapping = new(Basis.Chebyshev, new double[steps + 1], problem.Range.Low, problem.Range.High);
        moments.Clear();
        (_, StopReason? cap) = problem.Recur(mapping, settings, run, (recursion, _) =>
        {
            latest = recursion;
            recursion.Scale = aim / trial.Tolerance;
            return AddMoments(recursion.Ascending(MethodOf(trial), Basis.Chebyshev, gains, each));
        });

        StopReason ofDegree = problem.Options.Degree is null ? StopReason.MaxDegree : StopReason.FixedDegree;
        return Task.FromResult<Ending>(AttemptOf(trial, run, trial.CapBeside(degree < needed ? ofDegree : cap)));
    }

    public Attempt? Salvage(Trial trial, RunContext run) =>
        moments.Count == 0 ? null : AttemptOf(trial, run, StopReason.TimeLimit);

    /// <summary>Each polynomial gives two, by T(2k) = 2·T(k)² − 1 and T(2k − 1) = 2·T(k)·T(k − 1) − T(1).</summary>
    private int AddMoments(IEnumerable<DeviceTrain> polynomials)
    {
        DeviceTrain? previous = null;
        foreach (DeviceTrain current in polynomials)
        {
            if (previous is not null)
            {
                double mixed = current.MeanProduct(previous);
                moments.Add(moments.Count == 1 ? mixed : (2 * mixed) - moments[1]);
                previous.Dispose();
            }

            double square = Math.Pow(current.Rms.ToDouble(), 2);
            moments.Add(previous is null ? square : (2 * square) - moments[0]);
            previous = current;
        }

        return moments.Count;
    }

    private Attempt AttemptOf(Trial trial, RunContext run, StopReason? cap)
    {
        double[] found = [.. moments.Select(moment => moment / moments[0])];
        Norms noise = resolvent.Pole.Times(latest!.Noise);
        Norms error = resolvent.Pole.Times(resolvent.TailFrom(found.Length) + latest.Loss) + noise;

        // There is no use in fitting what is far below the error, least of all the ripple of a series cut short.
        double useful = Math.Min(0.01 * error.Rms.ToDouble() / size, 1e-3);
        BuildOptions options = new()
        {
            Tolerance = Math.Max(ShareOfTrain * trial.Tolerance, useful),
            Norm = problem.Options.Norm,
            Threads = problem.Options.Threads,
            Seed = problem.Options.Seed,
        };
        BatchFunction density = (energies, values) => resolvent.Densities(found, energies, values);
        AnyTrain train = TrainBuilder.Build(density, grid, options, null, run.Cancellation).Any;

        double rms = train.KnownRms.ToDouble();
        bool wasOverrated = rms <= size / 2;
        size = wasOverrated ? rms : size;
        Draft draft = new(MethodOf(trial), Plan: $"{found.Length} Chebyshev moments on {problem.Range}", train.Parts)
        {
            Device = run.Device.Name,
            Degree = found.Length - 1,
            RestsOnGuess = wasOverrated,
            Cap = cap,
        };
        return problem.Standard.Judge(draft, train, error + train.KnownError.Size, noise.Rms);
    }
}
