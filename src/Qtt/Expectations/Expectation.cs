using System.Numerics;
using Qtt.Calculus;
using Qtt.Formulas;
using Qtt.Problems;
using Qtt.Reordering;

namespace Qtt.Expectations;

/// <summary>The integral of a train times a formula over that of the train, and its error.</summary>
internal sealed class Expectation
{
    // Tails that magnify the train's error so many times are worth a build, where that is quick.
    private const double Magnified = 1e3;
    private const int FewVariables = 2;

    // On so many bits, a jump between two points of a product's train costs nothing.
    private const int FineBits = 50;

    // A bound that may be so many times too large is still worth more than a closer look.
    private const double Overstated = 10;

    private const int LargestRank = 256;
    private static readonly TimeSpan LongestBuild = TimeSpan.FromSeconds(10);

    private readonly KnownError error;
    private readonly Quadrature rule;
    private readonly CancellationToken cancellation;
    private readonly Payoff payoff;
    private readonly Density density;
    private readonly BuildOptions options;
    private readonly Amount mass;

    // The integral of |f| over the mass, which is 1 for a true density.
    private readonly double cancelled;

    public Expectation(
        AnyTrain train,
        string formula,
        BuildOptions given,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        given.Validate();
        given.RequireNoneForDelegates();
        this.rule = rule;
        this.cancellation = cancellation;
        Grid grid = train.RequireGrid();
        payoff = new Payoff(formula, grid, given, cancellation);
        error = train.SharpError(cancellation);
        TensorTrain parts = Rearrangement.Unfused(train.Parts);
        density = new(parts, grid.Dimensions, new TrainError(parts, error, cancellation), cancellation);
        options = given with
        {
            Tolerance = given.GivenTolerance ?? Math.Clamp(Own.Relative / 10, 1e-12, 1e-8),
            MaxRank = given.MaxRank ?? LargestRank,
            TimeLimit = given.TimeLimit ?? LongestBuild,
        };

        mass = density.Mass(rule);
        WideNumber magnitude = Own
            .Glimpse.MeanMagnitude.Times(Integration.Volume(grid, density.Axes))
            .Times(train.PartCount);
        cancelled = magnitude.Over(mass.Size).ToDouble();
        if (!(cancelled * Precision.NoiseFloor(grid.SiteCount) < 0.1))
        {
            throw new QttInputException($"the train's integral is zero, so nothing has an expectation under it");
        }
    }

    private TrainError Own => density.Own;

    /// <summary>The value and its error, and the cause and cure of that if it matters.</summary>
    public (Integral Result, string? Cause) Find()
    {
        PayoffParts parts = new(payoff, density, options, rule, cancellation);
        Amount value = parts.Value;
        WideNumber scale = WideNumber.Greatest(value.Size, new(MeanAtPoints()));
        double roughness = GridError.Along(density.Parts, density.Axes, Own.Glimpse, new(rule), cancellation);
        WideNumber ofGrid = parts.FromGrid.Plus(FromRoughness(roughness, value, scale).Times(cancelled));
        WideNumber ofTrain = FromTrain(parts, scale);
        WideNumber total = parts.Error.Plus(ofGrid).Plus(ofTrain).Plus(scale.Times(4 * Precision.Epsilon));

        // In a tail the train and the payoff's own train are both noise, but their product's is not.
        bool matters = !(GridError.Ratio(total, scale) <= Own.Allowed);
        bool isMagnified =
            GridError.Ratio(ofTrain.Plus(parts.Error), scale) > Magnified * Math.Max(Own.Relative, 1e-13);
        bool isWorthBuild = isMagnified && !parts.HasRidge && (matters || density.Dimensions <= FewVariables);
        if (isWorthBuild && OfProduct(roughness) is var (product, ofProduct, cause) && ofProduct.Log < total.Log)
        {
            return (Result(product, ofProduct), cause);
        }

        ErrorShares shares = new(GridError.Ratio(ofGrid, scale), GridError.Ratio(ofTrain, scale));
        bool isPayoffWorst = parts.Error.Log > ofGrid.Plus(ofTrain).Log;
        return (Result(value, total), matters && isPayoffWorst ? parts.Cause : shares.Cause(Own, rule, CauseInTrain));
    }

    private string CauseInTrain =>
        (density.Lost > 10 * Own.Relative, cancelled > Magnified) switch
        {
            (true, _) =>
                "the train's variables are too entangled to be taken one at a time; average over samples instead",
            (_, true) => "the train's values cancel in its integral; use a tighter tolerance",
            _ =>
                "the formula gives weight to a tail where the train is mostly its own error; use a tighter tolerance or a smaller box, or build the product as one function",
        };

    private static double Finite(double size) => double.IsFinite(size) ? size : 0;

    private Integral Result(Amount value, WideNumber size) =>
        new(value.ToWide(density.IsComplex || payoff.IsComplex), size);

    private double[] PointOf(int[] digits) => density.Parts.RequireGrid().PointOf(digits);

    /// <summary>About the payoff's mean magnitude, beside which an expectation of zero is judged.</summary>
    private double MeanAtPoints() => Own.Glimpse.Points.Average(point => Finite(payoff.At(PointOf(point)).Magnitude));

    /// <summary>What a density that the grid does not resolve adds, where its roughness is this share of it.</summary>
    private WideNumber FromRoughness(double share, Amount value, WideNumber scale)
    {
        WideNumber typical = scale.Times(share);
        if (ErrorShares.IsRoughByError(share, Own))
        {
            return typical;
        }

        Complex centre = value.ToComplex();
        WideNumber bound = new WideNumber(Math.Min(payoff.Spread(centre), double.MaxValue)).Times(share);
        if (bound.Log <= typical.Times(Overstated).Log)
        {
            return bound;
        }

        // The payoff need not be at its largest where the density is rough.
        Roughness roughness = new(rule);
        double Through(int[] digits)
        {
            Lines lines = Lines.Through(density.Parts, digits);
            double OfAxis(int axis)
            {
                cancellation.ThrowIfCancellationRequested();
                Line line = lines.LineAlong(axis);
                double[] point = PointOf(digits);
                double Weight(BigInteger index)
                {
                    point[axis] = line.Axis.Coordinate(index);
                    return Finite((payoff.At(point) - centre).Magnitude);
                }

                return roughness.ShareOf(line, axis, Weight);
            }

            return density.Axes.Sum(OfAxis);
        }

        double weighted = Own.Glimpse.Points.Take(density.Dimensions == 1 ? 1 : GridError.LinesTried).Average(Through);
        return WideNumber.Least(bound, typical.Plus(new(2 * weighted)));
    }

    /// <summary>
    /// The train's error could lie just where the payoff is farthest from its mean. If that would matter, the noise in
    /// the tails and what more rounding changes are looked at instead.
    /// </summary>
    private WideNumber FromTrain(PayoffParts parts, WideNumber scale)
    {
        Complex centre = parts.Value.ToComplex();
        double spread = payoff.Spread(centre);
        double magnified = cancelled * (1 + (density.Lost / Own.Relative));
        WideNumber bound = new WideNumber(Math.Min(spread, double.MaxValue)).Times(Own.Bound * magnified);
        if (double.IsFinite(spread) && bound.Log <= scale.Times(Own.Allowed / 2).Log)
        {
            return bound;
        }

        double background = Own.Background(point => Finite((payoff.At(point) - centre).Magnitude));
        WideNumber change = (parts.Under(density.Coarser()) - parts.Value).Size;

        // A rare event may hold all of the error, which no sample would meet.
        WideNumber reach = WideNumber.Greatest(scale, new(LargestAtPoints(centre, spread)));
        WideNumber seen = reach.Times(Own.Relative).Plus(new(background)).Times(magnified).Plus(change);
        return double.IsFinite(spread) ? WideNumber.Least(bound, seen) : seen;
    }

    /// <summary>The payoff's reach where the density is; its whole spread if it is constant there.</summary>
    private double LargestAtPoints(Complex centre, double spread)
    {
        double? ReachAt(int[][] points)
        {
            Complex[] values = [.. points.Select(point => payoff.At(PointOf(point)))];
            return values.Distinct().Count() == 1 ? null : values.Max(value => Finite((value - centre).Magnitude));
        }

        // Where no bound is known, points all over the box stand in for one.
        double Anywhere() => double.IsFinite(spread) ? spread : ReachAt(Own.Glimpse.Sample.Digits) ?? double.MaxValue;

        return ReachAt(Own.Glimpse.Points) ?? Anywhere();
    }

    /// <summary>From a build of the density's formula times the payoff; null if there is none, or it fails.</summary>
    private (Amount Value, WideNumber Error, string? Cause)? OfProduct(double roughness)
    {
        // A parameter may be called i or e, which mean something else in the density's formula.
        string? closed = FormulaText.Closed(payoff.Text, options.Parameters, null, options.ComplexParameters);
        if (FormulaText.Product(error.Formula, closed) is not { } formula)
        {
            return null;
        }

        Grid grid = density.Grid;
        if (rule != Quadrature.Sum && grid.IsSerial && (grid.Dimensions == 1 || payoff.Parts.Any(PayoffTerm.Breaks)))
        {
            Axis Finer(Axis axis) => new(axis.Lower, axis.Upper, FineBits);
            grid = new Grid(grid.Axes.Select(axis => axis.Count.GetBitLength() > FineBits ? axis : Finer(axis)));
        }

        Target target = Target.OfFormula(formula, grid) with { MayBeComplex = true };
        BuildOptions bare = options with
        {
            Parameters = new Dictionary<string, double>(),
            ComplexParameters = new Dictionary<string, Complex>(),
        };
        BuildResult built;
        try
        {
            built = TrainBuilder.Run(target, bare, null, cancellation);
        }
        catch (QttInputException)
        {
            // The product is nested too deeply, or has a pole at a point of the finer grid.
            return null;
        }

        if (!built.Report.Converged)
        {
            return null;
        }

        Outcome<Integral> integral = built.Any.EstimateIntegral(rule, cancellation);
        Amount value = Amount.Of(integral.Value.Value) / mass;
        ErrorShares ofMass = new(cancelled * roughness, cancelled * Integration.InMass(density.Parts, Own));
        WideNumber size = integral.Value.Error.Over(mass.Size).Plus(value.Size.Times(ofMass.Total));
        string? cause = integral.Warning is { } warning ? $"it rests on {warning}" : ofMass.Cause(Own, rule);
        return (value, size, cause);
    }
}
