using System.Numerics;
using Qtt.Algebra;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Reordering;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt;

// The members that factorize, or that may run on a device.
internal sealed partial class AnyTrain
{
    // The swaps' share of the tolerance. With less, they must carry the train's own error, at high ranks.
    private const double ShareOfSwaps = 0.5;

    // Real work on both parts of a complex train must leave room for the rounding after it.
    private const double ShareOfParts = 0.25;

    // The factors of an unformed train are evaluated at so many points in turn.
    private const int PointsOfTerms = 1 << 15;

    // The share of its terms that a sum must keep, for its square to have twelve digits.
    private const double LeastLeft = 0.01;

    private static readonly RoundingOptions Lossless = new() { Tolerance = 0 };

    /// <summary>Compresses dense values by TT-SVD. Complex ones come as pairs, and need a grid.</summary>
    public static Approximation FromDense(
        ReadOnlySpan<double> values,
        bool areComplex,
        AnyTrain shape,
        RoundingOptions? options,
        CancellationToken cancellation
    )
    {
        double[] copy = values.ToArray();
        Grid? grid = areComplex ? shape.RequireGrid().WithPartAxis() : shape.Grid;
        Approximation Compressed(RoundingOptions own)
        {
            SiteWeights sites = new(grid?.ModeSizes ?? shape.ModeSizes);
            int exponent = DenseSvd.Rescale(copy, sites);
            Approximation CompressOn(TrainEngine engine) =>
                Approximation.Of(engine, DenseSvd.Compress(engine, copy, exponent, sites, own.Truncation), grid, own);

            return own.Run(rank: 1, isComplex: false, CompressOn, cancellation);
        }

        Approximation result = ThroughParts(Compressed, areComplex, options, cancellation);

        // The compression rescaled its copy.
        values.CopyTo(copy);
        Original original = new Original.Dense(DenseComparison.Of(result.Train.Parts, copy));
        return result with { Original = original };
    }

    /// <summary>Options for a stage that has twice the ranks of a result, and that another rounding follows.</summary>
    public static RoundingOptions ForParts(RoundingOptions? options)
    {
        options ??= new RoundingOptions();
        options.Validate();
        return options with { Tolerance = ShareOfParts * options.Tolerance, MaxRank = CapOfParts(options.MaxRank) };
    }

    /// <summary>The values at the grid points nearest to a stream of points, <see cref="PartCount"/> to each.</summary>
    public IEnumerable<WideNumber> Evaluate(
        IEnumerable<double[]> points,
        Device? device,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(points);
        Grid grid = RequireGrid();
        if (unformed is not null)
        {
            return points
                .Chunk(PointsOfTerms)
                .SelectMany(some =>
                    unformed.Values(factor => [.. factor.WithGrid(grid).Evaluate(some, device, cancellation)])
                );
        }

        double[][] OnBothParts(double[] point)
        {
            // The grid says what is wrong with a point of another length.
            if (point.Length != grid.Dimensions)
            {
                grid.DigitsOf(point);
            }

            double[] ofReal = [.. point, 0];
            double[] ofImaginary = [.. point, 1];
            return [ofReal, ofImaginary];
        }

        IEnumerable<double[]> wanted = IsComplex ? points.SelectMany(OnBothParts) : points;
        return BulkEvaluation.Run(Parts, Parts.RequireGrid(), wanted, device, cancellation);
    }

    /// <summary>The root of the mean square of the modulus.</summary>
    public WideNumber Rms()
    {
        // An inner product keeps its digits only where little cancels.
        bool isByDot = IsUnformed && KnownRms.Log >= GrossRms.Times(LeastLeft).Log && ContractsWith(this);
        return isByDot ? Dot(this).Real.Over(EntryCount).Sqrt() : new LazySum(Summands(1), Grid).Rms();
    }

    public WideNumber Norm() => Rms().Times(EntryCount.Sqrt());

    public AnyTrain Normalize() =>
        Norm() is { Sign: not 0 } norm
            ? Times(new WideNumber(1).Over(norm))
            : throw new QttInputException($"the zero train cannot be normalized");

    public Approximation Round(RoundingOptions? options, CancellationToken cancellation)
    {
        Approximation result = new LazySum(Summands(1), Grid).Round(options, cancellation);
        return IsUnformed ? WithHistoryOfTerms(result, cancellation) : result;
    }

    /// <summary>At the least ranks that lose nothing but round-off.</summary>
    public AnyTrain Compacted(CancellationToken cancellation) => Round(Lossless, cancellation).Unmeasured.Value;

    /// <summary>A real train itself; else its real and its imaginary part, each at its least ranks.</summary>
    public TensorTrain[] RealArguments() =>
        IsComplex
            ? [Part(imaginary: false).Compacted(default).Parts, Part(imaginary: true).Compacted(default).Parts]
            : [Parts];

    /// <summary>The same function on another layout of its points, rounded.</summary>
    public Approximation Reorder(Grid grid, RoundingOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(grid);
        if (!RequireGrid().Axes.SequenceEqual(grid.Axes))
        {
            throw new QttInputException($"a train on {Grid} cannot be reordered to other points, those of {grid}");
        }

        using DeviceScope? scope = options?.ForAllSteps();
        if (IsUnformed)
        {
            return Workable(cancellation).Reorder(grid, options, cancellation);
        }

        Grid target = IsComplex ? grid.WithPartAxis() : grid;
        Approximation Moved(RoundingOptions own)
        {
            own.Validate();
            SiteMoves moves = new()
            {
                Tolerance = ShareOfSwaps * own.Tolerance,
                MaxRank = own.MaxRank,
                Cancellation = cancellation,
            };
            BalancedTrain moved = new Rearrangement(Parts.RequireGrid(), target).Apply(Parts.Balanced, moves);
            Truncation truncation = (own with { Tolerance = (1 - ShareOfSwaps) * own.Tolerance }).Truncation;
            Approximation RoundOn(TrainEngine engine)
            {
                Rounded rounded = engine.Round([new Term(1, engine.Upload(moved))], truncation, Factorization.Svd);
                return Approximation.Of(engine, rounded, target, own);
            }

            return own.Run(moved.Cores.Max(core => core.RightRank), isComplex: false, RoundOn, cancellation)
                .After(moves.Discarded);
        }

        Approximation result = ThroughParts(Moved, IsComplex, options, cancellation);
        return result with
        {
            Original = new Original.Reordered(this),
            Noise = RoundOff(),
            Before = () => History with { Error = KnownError },
        };
    }

    /// <summary>
    /// Swaps give a train's own error high ranks, so they should drop what is no larger. Without swaps nothing need go.
    /// </summary>
    public double ToleranceToReorder(Grid grid)
    {
        const double Loosest = 1e-2;

        // An error that has grown past the tolerances of its history must not pass for one.
        double ownError = Math.Min(SettledError.Blame.Relative, SettledError.Tolerance);
        bool needsSwaps = new Rearrangement(RequireGrid(), grid).NeedsSwaps;
        return needsSwaps ? Math.Clamp(ownError, new RoundingOptions().Tolerance, Loosest) : 0;
    }

    /// <summary>In another layout of its points, with no loss but round-off. The result may have no history.</summary>
    public AnyTrain InLayout(Grid grid, CancellationToken cancellation) =>
        grid.Equals(Grid) ? this : Reorder(grid, Lossless, cancellation).Train;

    /// <summary>The same for an operator's entries, which keep their history.</summary>
    public AnyTrain InLayoutAsOperator(Grid from, Grid to, CancellationToken cancellation)
    {
        Rearrangement rearrangement = new(from, to, isOperator: true);
        AnyTrain Moved(TensorTrain part) =>
            new(rearrangement.Apply(part.Balanced, new SiteMoves { Cancellation = cancellation }), null);

        return from.Equals(to) ? this : MapParts(Moved, cancellation).With(History);
    }

    /// <summary>A linear map of real trains, applied to each part. The result has no history.</summary>
    public AnyTrain MapParts(Func<TensorTrain, AnyTrain> linear, CancellationToken cancellation)
    {
        AnyTrain Mapped(bool imaginary) => linear(BarePart(imaginary).Parts);

        if (!IsComplex)
        {
            return linear(Parts).With(History.None);
        }

        AnyTrain imaginary = Mapped(imaginary: true);
        AnyTrain turned = new(imaginary.ComplexCores.Times(Complex.ImaginaryOne), imaginary.Grid);
        return BareSum((Finite(1), Mapped(imaginary: false)), (Finite(1), turned)).Round(Lossless, cancellation).Train;
    }

    /// <summary>
    /// Spares fetching a result that is on the scope's card. It is null if there is none, or if the sum needs the
    /// host's wider range.
    /// </summary>
    private WideComplex? DotOnCard(AnyTrain other)
    {
        WideComplex? DotOn(TrainEngine engine)
        {
            DeviceTrain own = engine.Upload(this);
            (WideComplex mean, bool isInRange) = own.MeanProduct(other == this ? own : engine.Upload(other));
            return isInRange ? mean.Times(new WideComplex(EntryCount)) : null;
        }

        int rank = Math.Max(MaxRank, other.MaxRank);
        bool isStored = Stored is { HasBeenRead: false } || other.Stored is { HasBeenRead: false };
        return isStored && DeviceScope.Current.IsAccelerator && rank >= Placement.LeastRankForScope
            ? new RoundingOptions().Run(rank, IsComplex || other.IsComplex, DotOn, CancellationToken.None)
            : null;
    }

    /// <summary>The RMS round-off of its cores, which is large beside a difference of nearly equal trains.</summary>
    private WideNumber RoundOff()
    {
        BalancedTrain own = Rebalanced().Parts.Balanced;
        double floor = Precision.NoiseFloor(SiteCount) * Math.Sqrt(SiteCount);
        double[] last = own.Cores[IsComplex ? ^2 : ^1].Values;
        return new WideNumber(floor * Summed.Length(last), own.Exponent);
    }

    /// <summary>Real work on <see cref="Parts"/>, after which a complex train is rounded to its least ranks.</summary>
    private static Approximation ThroughParts(
        Func<RoundingOptions, Approximation> work,
        bool isComplex,
        RoundingOptions? options,
        CancellationToken cancellation
    )
    {
        options ??= new RoundingOptions();
        if (!isComplex)
        {
            return work(options);
        }

        Approximation ofParts = work(ForParts(options));
        RoundingOptions rest = options with { Tolerance = (1 - ShareOfParts) * options.Tolerance };
        Approximation rounded = OfParts(ofParts.Train.Parts).Round(rest, cancellation) with { Options = options };
        return (rounded with { Before = ofParts.Before }).After(
            ofParts.RelativeError,
            ofParts.RelativeError > Precision.Acceptable(options.Tolerance)
        );
    }
}
