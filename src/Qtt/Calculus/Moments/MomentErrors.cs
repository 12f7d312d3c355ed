using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>
/// The errors of moments, each as a share of its natural size: the mass, a standard deviation, a variance.
/// </summary>
internal sealed class MomentErrors
{
    private readonly TensorTrain train;
    private readonly Lines means;
    private readonly Lazy<Lines> coarserMeans;
    private readonly UnitMoments moments;
    private readonly TrainError own;
    private readonly Quadrature rule;
    private readonly CancellationToken cancellation;

    // The integral of |f| over the mass, which is 1 for a true density.
    private readonly double cancelled;

    public MomentErrors(
        TensorTrain train,
        UnitMoments moments,
        TrainError own,
        Quadrature rule,
        CancellationToken cancellation
    )
    {
        this.train = train;
        means = Lines.OfMeans(train);
        coarserMeans = new(() => Lines.OfMeans(own.Coarser));
        this.moments = moments;
        this.own = own;
        this.rule = rule;
        this.cancellation = cancellation;

        int[] axes = [.. Enumerable.Range(0, train.RequireGrid().Dimensions)];
        WideNumber meanValue = moments.Mass.Over(Integration.Volume(train.RequireGrid(), axes));
        cancelled = GridError.Ratio(own.Sample.MeanMagnitude, meanValue);
        double fromGrid = GridError.Along(train, axes, own.Sample, rule, cancellation);
        Mass = new ErrorShares(cancelled * fromGrid, cancelled * Integration.InMass(train, own));
        Mean = [.. axes.Select(axis => OfPower(axis, 1))];
        Variance = [.. axes.Select(axis => OfPower(axis, 2))];
    }

    public ErrorShares Mass { get; }

    public ErrorShares[] Mean { get; }

    public ErrorShares[] Variance { get; }

    /// <summary>The standard deviation in widths of the axis, or one grid step if that is more.</summary>
    public double Deviation(int axis)
    {
        double step = CentredPowers.Share(train.RequireGrid().Axes[axis], 1);
        return Math.Max(step, Math.Sqrt(Math.Abs(moments.Covariance[axis][axis])));
    }

    private ErrorShares OfPower(int axis, int power)
    {
        Grid line = train.RequireGrid().Line(axis);
        Axis points = line.Axes[0];
        Support support = moments.Supports[axis];
        TensorTrain weight = new(
            support.Restrict(points, CentredPowers.Of(points, moments.Centres[axis], power)),
            line
        );
        double size = Math.Pow(Deviation(axis), power);
        double ShareOf(WideNumber mean) => GridError.Ratio(mean.Abs(), own.Sample.MeanMagnitude) / size;

        TensorTrain marginal = means.Along(axis);
        BalancedTrain weighted = ExactAlgebra.Multiply(
            marginal.RoundedLosslessly(cancellation).Balanced,
            weight.Balanced,
            Pairing.Hadamard
        );
        double fromGrid = ShareOf(GridError.OfLine(new TensorTrain(weighted, line), rule, cancellation));
        double fromTrain = own.Bound * weight.Rms() / size;
        if (!(fromTrain <= own.Allowed / 2))
        {
            double centre = points.Coordinate(moments.Centres[axis]);
            double WeightAt(double x) =>
                support.Window?.Contains(x) == false ? 0 : Math.Pow((x - centre) / points.Width, power);

            double background = own.Background(point => WeightAt(point[axis]));
            WideNumber change = marginal
                .Any.BareDifference(coarserMeans.Value.Along(axis).Any)
                .Parts.Dot(weight)
                .Over(weight.EntryCount);
            fromTrain = Math.Min(fromTrain, own.Relative + (background / size) + ShareOf(change) + support.Doubt);
        }

        // Every moment is divided by the mass, and so has at least its error.
        return new(Math.Max(cancelled * fromGrid, Mass.FromGrid), Math.Max(cancelled * fromTrain, Mass.FromTrain));
    }
}
