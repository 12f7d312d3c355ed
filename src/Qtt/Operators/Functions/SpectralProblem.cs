using System.Diagnostics;
using Qtt.Building;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Methods;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Operators;

/// <summary>
/// A Hermitian operator, a range that holds its spectrum, and a start for its polynomials to act on: a train, or else
/// the identity. Its functions and its spectral densities both begin here.
/// </summary>
internal sealed class SpectralProblem
{
    // Each degree is a rounding, of a millisecond or so, and the gains take the square of the degree.
    public const int DefaultMaxDegree = 1 << 17;

    // A bound from the cores alone is of no use if it is this far above what the operator is seen to do.
    private const double LoosestBound = 16;

    // Within the range no Chebyshev polynomial lengthens a vector, beyond what its steps lose.
    private const double MostGrowth = 1.01;

    private readonly AnyOperator matrix;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private bool isRangeSafe;

    public SpectralProblem(AnyOperator matrix, AnyTrain? start, BuildOptions? options)
    {
        options ??= new BuildOptions();
        options.Validate();
        options.RequireNoneForDelegates();
        Options = options with
        {
            Method = options.Method == BuildMethod.Auto ? BuildMethod.Direct : options.Method,
        };
        this.matrix = matrix;
        IsOnIdentity = start is null;
        Start = start?.WithGrid(matrix.GridWith(start)).RealIfPossible ?? AnyOperator.Identity(matrix.Grid).Entries;
        Validate();
        Range = ChooseRange();
        Standard = new(options.Tolerance, options.Norm) { IsToleranceGiven = options.GivenTolerance is not null };
    }

    public BuildOptions Options { get; }

    public BoundStandard Standard { get; }

    public Interval Range { get; }

    public AnyTrain Start { get; }

    public bool IsOnIdentity { get; }

    /// <summary>Whether the polynomials are.</summary>
    public bool IsComplex => matrix.IsComplex || Start.IsComplex;

    /// <summary>The recursion works on the start over this, so that its RMS value is 1 whatever its length.</summary>
    public WideNumber Unit => Start.KnownRms.Sign == 0 ? new(1) : Start.KnownRms;

    /// <summary>The most that the operator's own error lengthens a vector.</summary>
    public WideNumber ErrorOfOperator => matrix.Gain.OfOwnError;

    private DeviceStats Stats { get; set; } = new();

    /// <summary>Runs the trials, and gives the best one's train with its report and its history.</summary>
    /// <param name="runner">Makes the trials.</param>
    /// <param name="progress">Hears of the steps.</param>
    /// <param name="cancellation">Stops the work.</param>
    public BuildResult Solve(ISpectralRunner runner, IProgress<BuildProgress>? progress, CancellationToken cancellation)
    {
        ProgressFeed feed = new(progress);
        using Deadline deadline = Options.StartClock(feed, cancellation);
        TrialLog log = TrialLoop.Run(runner, new(Options, Standard), deadline.RunOn(Options.Device, feed)).Now();
        log.Costs.Device = Stats;
        (_, BuildReport report) = log.Best(clock.Elapsed, hasGrid: true);
        AnyTrain result = runner.TrainOf(log.Result().Draft);
        report = report with
        {
            Title = runner.Title,
            Work = runner.Work,
            Ranks = result.Ranks,
            MaxRank = result.MaxRank,
            Pointwise = null,
            Counsel = Standard.AdviceOn(report, runner.LowerDegree),
        };

        KnownError ofStart = Start.SharpError(cancellation);
        KnownError error = KnownError
            .After(Step.Operator, runner.InheritedError(ofStart.Size), ofStart, matrix.Entries.SettledError)
            .At(result.KnownRms)
            .Plus(result.ErrorAsMeasured(report.Error).Size, ErrorKind.Estimate)
            .Within(Options.Tolerance)
            .During(report.Converged ? Step.Many : Step.Failed)
            .At(result.KnownRms);
        History inherited = History.Inherited(matrix.Inherited, Start.History);
        inherited = Equals(result.Grid, Start.Grid) ? inherited : inherited.OnOtherPoints;
        return new BuildResult(result, report, inherited with { Error = error });
    }

    /// <summary>
    /// Gives some work the recursion in a series' variable, after making sure that a stated range is safe up to its
    /// degree. It also returns the first cap that the work reached.
    /// </summary>
    public (T Result, StopReason? Cap) Recur<T>(
        Series series,
        LoadSettings settings,
        RunContext run,
        Func<Recursion, TrainEngine, T> work
    )
    {
        if (!isRangeSafe)
        {
            // A trial's own low rank would lose enough to look like growth.
            Series chebyshev = new(Basis.Chebyshev, [1], Range.Low, Range.High);
            RunOnDevice(chebyshev, Options.LoadSettings, run, (recursion, _) => RequireNoGrowth(recursion, series.Degree + 1));
            isRangeSafe = true;
        }

        return RunOnDevice(series, settings, run, work);
    }

    private (T Result, StopReason? Cap) RunOnDevice<T>(
        Series series,
        LoadSettings settings,
        RunContext run,
        Func<Recursion, TrainEngine, T> work
    )
    {
        if (IsComplex && Options.Rounding == RoundingMethod.Variational)
        {
            throw new QttInputException($"variational rounding takes real trains only");
        }

        RunContext own = IsComplex ? run with { Device = new ComplexDevice(run.Device) } : run;
        using TrainEngine engine = own.OpenEngine(Options.Limits, Options.Rounding);
        Rounder rounder = new(run, engine, settings);

        // An impurity is nothing in the mean of all entries, so the operator is held at each of them.
        Term[] mapping =
        [
            new(series.Scale, engine.Upload(matrix.Entries)),
            new(series.Shift, engine.Upload(AnyOperator.Identity(matrix.Grid).Entries)),
        ];
        DeviceTrain argument = engine.Round(mapping, Truncation.Lossless with { PointFactor = 1 }, Factorization.Svd).Train;
        argument.Fill = 1 + (matrix.Enclosure?.Fill ?? double.PositiveInfinity);

        AnyTrain normalized = AnyTrain.BareSum((new WideNumber(1).Over(Unit), Start));
        DeviceTrain first = engine.Orthogonalized(engine.Upload(normalized), settings.PointFactor);
        Recursion recursion = new(rounder, argument, IsOnIdentity ? Pairing.Compose : Pairing.Apply, first)
        {
            Crest = settings.PointFactor > 0 ? Start.Sizes.Max.Over(Unit).ToFinite() : 1,
        };
        try
        {
            return (work(recursion, engine), rounder.Limit);
        }
        finally
        {
            Stats += engine.Workspace.Stats;
        }
    }

    private bool RequireNoGrowth(Recursion recursion, int degree)
    {
        // An error reaches a later polynomial at most as many times as they are degrees apart.
        double[] gains = [.. Enumerable.Range(0, degree + 1).Select(k => degree + 1.0 - k)];
        foreach (DeviceTrain polynomial in recursion.Ascending("range", Basis.Chebyshev, gains, (MostGrowth - 1) / 2 / degree))
        {
            using (polynomial)
            {
                if (polynomial.Rms.ToDouble() > MostGrowth + recursion.Loss)
                {
                    throw new QttInputException(
                        $"the stated {Setting.Range} {Range} does not enclose the spectrum: the operator's Chebyshev polynomials grow"
                    );
                }
            }
        }

        return true;
    }

    private void Validate()
    {
        if (Options.Method is not (BuildMethod.Clenshaw or BuildMethod.Direct))
        {
            throw new QttInputException(
                $"a function of an operator needs the clenshaw or direct method, not {Options.Method.Name()}"
            );
        }

        if (!matrix.IsHermitian)
        {
            string kind = matrix.IsComplex ? "Hermitian" : "symmetric, and so not Hermitian";
            throw new QttInputException(
                $"the operator is not {kind}, so its spectrum need not be real; give each hop its way back, as in c*shift(u,1)+shift(conj(c)*u,-1), and keep any factor i in the function"
            );
        }
    }

    private Interval ChooseRange()
    {
        Interval? stated = Options.Range is (double lower, double upper) ? new Interval(lower, upper) : null;
        Interval proved = (matrix.Enclosure ?? Enclosure.OfEntries(matrix.Entries)).Range;
        bool isUseless = matrix.Enclosure is null && !(proved.Magnitude <= matrix.Gain.Seen.Times(LoosestBound).ToDouble());
        if (stated is null && (isUseless || !proved.IsBounded))
        {
            throw new QttInputException(
                $"the operator's cores do not bound its spectrum closely; give its range with {Setting.Range}"
            );
        }

        Interval range = stated ?? proved;
        isRangeSafe = range.Contains(proved.Low) && range.Contains(proved.High);

        // In a narrower range, the round-off of the operator's own entries would lie outside.
        double leastWidth = Math.Max(1e-6 * range.Magnitude, 1e-100);
        return range.Width >= leastWidth ? range : new(range.Middle - leastWidth, range.Middle + leastWidth);
    }
}

/// <summary>Makes one kind of result from the polynomials of a <see cref="SpectralProblem"/>.</summary>
internal interface ISpectralRunner : ITrialRunner
{
    /// <summary>What the result is, for its report.</summary>
    string Title { get; }

    /// <inheritdoc cref="BuildReport.Work"/>
    string Work { get; }

    /// <summary>How to do with a lower degree.</summary>
    Phrase LowerDegree { get; }

    int ITrialRunner.RouteCount => 1;

    AnyTrain TrainOf(Draft draft);

    /// <summary>What the errors of the start and of the operator do to the result.</summary>
    Norms InheritedError(Norms ofStart);
}
