using System.Numerics;
using Qtt.Algebra;
using Qtt.Building;
using Qtt.Fitting;
using Qtt.Formulas;
using Qtt.Methods;
using Qtt.Polynomials;
using Qtt.Problems;
using Qtt.Rounding;

namespace Qtt.Operators;

/// <summary>
/// Sums f's series in an operator once for each trial, with the recursion that composes trains. A complex f is two real
/// series, so that a real operator keeps real polynomials.
/// </summary>
internal sealed class FunctionRunner : ISpectralRunner
{
    // The bound adds its parts and not their squares, so the last rounding leaves the rest to the others.
    private const double ShareOfLast = 0.4;

    // A function is sampled at least as a series of this degree needs, so that a narrow filter is seen.
    private const int SampledDegree = 4096;

    // A stated range is tested with at most so many degrees more than the series has.
    private const int MostFurtherDegrees = 1024;

    // Up to so many points carry the norm of a start whose points that norm holds well enough.
    private const double FewPoints = 1e4;

    private readonly SpectralProblem problem;
    private readonly Node[] parts;

    // The largest modulus and slope of f that any trial has seen.
    private double largest;
    private double steepest;

    // The result's RMS value over the start's. Until a trial shows it to be far smaller, it is taken to be f's own.
    private double? size;

    public FunctionRunner(SpectralProblem problem, EigenvalueFunction function)
    {
        this.problem = problem;
        parts = function.PartsOn(problem.Range, problem.Options.Givens);
        Title = function.Formula is { } formula ? $"{formula} of an operator" : Work;
    }

    public string Title { get; }

    public string Work => "a function of an operator";

    public Phrase LowerDegree =>
        new($"use a function that varies more slowly on {problem.Range}, with no jump or kink");

    private bool IsComplex => parts.Length > 1 || problem.IsComplex;

    /// <summary>
    /// A start that is spread over many points could hide the loss of a few, such as those at an edge.
    /// </summary>
    private bool HoldsPoints
    {
        get
        {
            Norms sizes = problem.Start.Sizes;
            double logOfPoints = problem.Start.EntryCount.Log + (2 * (sizes.Rms.Log - sizes.Max.Log));
            return !problem.IsOnIdentity && problem.Options.Norm != ErrorNorm.Rms && logOfPoints > Math.Log(FewPoints);
        }
    }

    public string MethodOf(Trial trial) => problem.Options.Method.Name();

    public AnyTrain TrainOf(Draft draft) =>
        (IsComplex ? AnyTrain.OfParts(draft.Train) : draft.Train.Any).WithGrid(problem.Start.Grid);

    /// <summary>The start's error grows by the largest value of f, and the operator's by its steepest slope.</summary>
    public Norms InheritedError(Norms ofStart) =>
        ofStart.Times(largest) + problem.Start.Sizes.Times(problem.ErrorOfOperator.Times(steepest));

    public Task<Ending> Run(Trial trial, RunContext run)
    {
        LoadSettings settings = trial.Restrict(problem.Options.LoadSettings) with
        {
            PointFactor = HoldsPoints ? problem.Options.Norm.PointFactor(trial.Tolerance) : 0,
        };
        Profile[] profiles = Array.ConvertAll(parts, part => new Profile(part, problem.Range, run.Deadline)
        {
            FirstDegree = SampledDegree,
        });
        size ??= Summed.Length([.. profiles.Select(profile => Statistics.Rms(Sampled(profile, SampledDegree).Values))]);
        double aim = trial.Tolerance * size.Value;
        Fitted[] fits = Array.ConvertAll(profiles, profile => Fit(profile, settings.Series, aim));
        Series[] series = Array.ConvertAll(fits, fit => fit.Series);
        Series longest = series.MaxBy(own => own.Degree)!;
        double ofSeries = Summed.Length([.. fits.Zip(profiles, Survey)]);

        if (largest == 0 && !parts[0].IsFormula)
        {
            throw new QttInputException(
                $"the function was zero at every point tried in {problem.Range}; give a narrow filter as a formula, in which it is found"
            );
        }

        LossAccount account = new();
        AnyTrain[] sums = [];
        void Sum(Recursion recursion, TrainEngine engine)
        {
            account = recursion.Account;
            recursion.Scale = size.Value;
            Built[] built = recursion.Sums(series, problem.Range, aim / Math.Sqrt(longest.Degree + 1), default);
            sums = Array.ConvertAll(built, sum => engine.Download(sum.Train, null));
        }

        int toSeeOutside = fits.Zip(profiles, (fit, profile) => DegreeToSeeOutside(fit.Series, profile, aim)).Max();
        problem.Polynomials.RequireSafeRange(problem.Start, trial.IsHasty ? longest.Degree : toSeeOutside, run);
        StopReason? cap = problem.Polynomials.Recur(problem.Start, longest, settings, run, Sum);
        Approximation last = Joined(sums, trial, settings, run);
        double rms = last.Rms.ToDouble();
        bool wasOverrated = rms <= size / 2;
        size = wasOverrated ? rms : size;

        WideNumber unit = problem.Start.KnownRms;
        AnyTrain result = AnyTrain.BareSum((unit, last.Train));
        cap ??= last.ReachedMaxRank ? StopReason.MaxRank : null;
        Draft draft = new(MethodOf(trial), Plan: $"a {longest.Basis} series on {problem.Range}", result.Parts)
        {
            Device = run.Device.Name,
            Degree = longest.Degree,
            RestsOnGuess = wasOverrated,
            Cap = trial.CapBeside(fits.All(fit => fit.Resolved) ? cap : problem.CapOfDegree),
        };
        double noise = account.Noise + Summed.Length([.. profiles.Select(profile => profile.Noise)]);
        double error = ofSeries + account.Loss + account.Noise + last.Discarded.ToDouble();
        Norms norms = result.ErrorOfRms(unit.Times(error)).Size;
        return Task.FromResult<Ending>(problem.Standard.Judge(draft, result, norms, unit.Times(noise)));
    }

    private static Fitted Fit(Profile profile, SeriesSettings settings, double aim)
    {
        Fitted fit = SeriesFit.Run(profile, settings, aim);

        // Without a cap of the caller's, a function that no degree resolves gets a low one.
        bool mayGoHigher = !fit.Resolved && settings is { Degree: null, MaxDegree: null };
        SeriesSettings higher = settings with { MaxDegree = SpectralProblem.DefaultMaxDegree };
        return mayGoHigher && SeriesFit.Run(profile, higher, aim) is { Resolved: true } longer ? longer : fit;
    }

    private static (double[] Points, double[] Values) Sampled(Profile profile, int degree)
    {
        double[] points = ChebyshevNodes.Covering(profile.Range, degree);
        double[] values = profile.Probe(points);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        return bad < 0
            ? (points, values)
            : throw new QttInputException(
                $"the function is {values[bad]} at {points[bad]}, and the spectrum is only known to lie in {profile.Range}; if it keeps away from there, say so with {Setting.Range}"
            );
    }

    /// <summary>
    /// The degree at which any part of the start beyond a stated range would show, if it were large enough to matter.
    /// </summary>
    private int DegreeToSeeOutside(Series series, Profile profile, double aim)
    {
        Interval range = problem.Range;
        double Needed(double point, double value)
        {
            // Where the function has no value, any part at all matters.
            double miss = double.IsFinite(value) ? Math.Abs(value - series.Evaluate(point)) : largest;
            double growth = Math.Acosh(Math.Abs(point - range.Middle) / range.Radius);
            return miss > aim && double.IsFinite(miss) ? Math.Acosh(miss / aim) / growth : 0;
        }

        double[] outside = [.. ChebyshevNodes.Covering(problem.Reach, 512).Where(point => !range.Contains(point))];
        double needed = outside.Zip(profile.Probe(outside), Needed).DefaultIfEmpty().Max();
        return (int)Math.Clamp(needed, series.Degree, series.Degree + MostFurtherDegrees);
    }

    /// <summary>Notes how large and how steep a part is, and returns its series' largest error.</summary>
    private double Survey(Fitted fit, Profile profile)
    {
        (double[] points, double[] values) = Sampled(profile, Math.Max(fit.Series.Degree, SampledDegree));
        double toModulus = Math.Sqrt(parts.Length);
        for (int place = 1; place < points.Length; place++)
        {
            // Near the ends the nodes are so close that round-off would pass for a slope.
            double run = Math.Max(points[place - 1] - points[place], 1e-9 * profile.Range.Width);
            steepest = Math.Max(steepest, toModulus * Math.Abs(values[place] - values[place - 1]) / run);
            largest = Math.Max(largest, toModulus * Math.Abs(values[place]));
        }

        double[] tests = [.. ChebyshevNodes.Covering(profile.Range, SampledDegree + 1), .. profile.TestPoints()];
        double[] found = fit.Series.Evaluate(tests, null, profile.Cancellation);
        return profile.Sample(tests).Zip(found, (exact, value) => Math.Abs(exact - value)).Max();
    }

    /// <summary>The sums of the real and the imaginary series, as one train at its least ranks.</summary>
    private Approximation Joined(AnyTrain[] sums, Trial trial, LoadSettings settings, RunContext run)
    {
        RoundingOptions rounding = new()
        {
            Tolerance = ShareOfLast * trial.Tolerance,
            MaxRank = settings.MaxRank,
            Norm = HoldsPoints ? problem.Options.Norm : ErrorNorm.Rms,
            Device = run.Device,
            Threads = settings.Threads,
        };
        AnyTrain Turned(AnyTrain imaginary) => new(imaginary.ComplexCores.Times(Complex.ImaginaryOne), null);

        Summand[] summands = [new(1, sums[0]), .. sums.Skip(1).Select(imaginary => new Summand(1, Turned(imaginary)))];
        return new LazySum(summands, null).Round(rounding, run.Cancellation);
    }
}
