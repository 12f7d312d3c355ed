using System.Collections.Immutable;
using Qtt.Calculus;
using Qtt.Searching;

namespace Qtt;

/// <summary>The first two moments of a density, which need not integrate to 1, and how far to trust them.</summary>
public sealed class Moments
{
    // In squared grid steps: all that round-off makes of a density on one point.
    private const double ZeroVariance = 1e-6;

    // A value so far below zero, as a share of the greatest, is the function's and not its train's error.
    private const double TrulyNegative = 0.1;

    private const string NoDensity = "the train has negative values and is no density";

    private Moments(Grid grid, UnitMoments unit, MomentErrors errors, string? warning)
    {
        int[] axes = [.. Enumerable.Range(0, grid.Dimensions)];
        double Width(int axis) => grid.Axes[axis].Width;
        double Deviation(int axis) => Width(axis) * errors.Deviation(axis);
        double MeanOf(int axis) => grid.Axes[axis].Coordinate(unit.Centres[axis]) + (Width(axis) * unit.Mean[axis]);
        double Entry(int i, int j)
        {
            double entry = unit.Covariance[i][j] * Width(Math.Min(i, j)) * Width(Math.Max(i, j));
            return i == j ? Math.Max(0, entry) : entry;
        }

        ImmutableArray<double> Row(int i) => [.. axes.Select(j => Entry(i, j))];

        Mass = unit.Mass;
        Mean = [.. axes.Select(MeanOf)];
        Covariance = [.. axes.Select(Row)];
        MassError = Mass.Times(errors.Mass.Total);
        MeanError = [.. axes.Select(axis => errors.Mean[axis].Total * Deviation(axis))];
        VarianceError = [.. axes.Select(axis => errors.Variance[axis].Total * Deviation(axis) * Deviation(axis))];
        Warning = warning;
    }

    /// <summary>The integral.</summary>
    public WideNumber Mass { get; }

    /// <summary>The mean of each variable.</summary>
    public ImmutableArray<double> Mean { get; }

    /// <summary>The covariance matrix, by rows.</summary>
    public ImmutableArray<ImmutableArray<double>> Covariance { get; }

    /// <summary>An estimate of the mass's absolute error, from the grid and from the train.</summary>
    public WideNumber MassError { get; }

    /// <summary>The same for each mean.</summary>
    public ImmutableArray<double> MeanError { get; }

    /// <summary>The same for each variance. That of a covariance is about the geometric mean of its two.</summary>
    public ImmutableArray<double> VarianceError { get; }

    /// <summary>Why the moments are not to be trusted; null if they are.</summary>
    public string? Warning { get; internal set; }

    internal static Moments Of(TensorTrain train, KnownError error, Quadrature rule, CancellationToken cancellation)
    {
        Grid grid = train.RequireGrid();
        TrainError own = new(train, error, cancellation);
        UnitMoments unit = UnitMoments.Of(train, own.Relative, rule, cancellation);
        if (unit.Mass.Sign <= 0)
        {
            throw new QttInputException($"the train's integral is not positive, so it is no density");
        }

        MomentErrors errors = new(train, unit, own, rule, cancellation);

        // More bits or a tighter tolerance would not cure values that cancel.
        string? Truly(string? cause) => cause is not null && IsSigned(train, error, cancellation) ? NoDensity : cause;

        for (int axis = 0; axis < grid.Dimensions; axis++)
        {
            double step = CentredPowers.Share(grid.Axes[axis], 1);
            if (!(unit.Covariance[axis][axis] >= -ZeroVariance * step * step))
            {
                string cause = Truly(errors.Variance[axis].Cause(own, rule)) ?? NoDensity;
                throw new QttInputException($"a variance is negative: {cause}");
            }
        }

        ErrorShares[] all = [.. errors.Mean, .. errors.Variance];
        ErrorShares worst = new(all.Max(shares => shares.FromGrid), all.Max(shares => shares.FromTrain));
        string? warning = Truly(worst.Cause(own, rule)) is { } reason
            ? FormattableString.Invariant($"moments whose relative error may be {worst.Total:0.0e+0}: {reason}")
            : null;
        Moments moments = new(grid, unit, errors, warning);
        if (!moments.Covariance.All(row => row.All(double.IsFinite)))
        {
            throw new QttInputException($"a variance overflows the range of a double");
        }

        return moments;
    }

    private static bool IsSigned(TensorTrain train, KnownError error, CancellationToken cancellation)
    {
        // A double may not hold the values themselves.
        WideNumber unit = new WideNumber(1).Over(train.Any.Peak);
        TensorTrain scaled = AnyTrain.BareSum((unit, train.Any)).Parts;

        // This only chooses the words of a warning, so it needs neither the least value's digits nor a proof.
        double least = TrainExtremes.Find(scaled, TrulyNegative / 10, branchings: 0, cancellation).Bounds.Attained.Low;
        return -least > TrulyNegative + error.Size.Max.Times(unit).ToDouble();
    }
}
