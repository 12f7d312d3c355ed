using System.Numerics;

namespace Qtt.Calculus;

/// <summary>
/// The errors of moments, each as a share of its natural size: the mass, a standard deviation, a variance.
/// </summary>
internal sealed class MomentErrors
{
    private readonly TensorTrain train;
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
        coarserMeans = new(() => Lines.OfMeans(own.Coarser));
        this.moments = moments;
        this.own = own;
        this.rule = rule;
        this.cancellation = cancellation;

        int[] axes = [.. Enumerable.Range(0, train.RequireGrid().Dimensions)];
        WideNumber meanValue = moments.Mass.Over(Integration.Volume(train.RequireGrid(), axes));
        cancelled = GridError.Ratio(own.Glimpse.MeanMagnitude, meanValue);
        double fromGrid = GridError.Along(train, axes, own.Glimpse, new(rule), cancellation, moments.Marginals);
        Mass = new ErrorShares(cancelled * fromGrid, cancelled * Integration.InMass(train, own));
        Mean = Lines.ForEach(axes, axis => OfPower(axis, 1));
        Variance = Lines.ForEach(axes, axis => OfPower(axis, 2));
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
        double ShareOf(WideNumber mean) => GridError.Ratio(mean.Abs(), own.Glimpse.MeanMagnitude) / size;

        TensorTrain marginal = moments.Marginals[axis];
        double Factor(BigInteger index)
        {
            double distance = CentredPowers.Share(points, index - moments.Centres[axis]);
            double own = power == 1 ? distance : distance * distance;
            return support.Window?.Contains(points.Coordinate(index)) == false ? 0 : own;
        }

        cancellation.ThrowIfCancellationRequested();
        double fromGrid = ShareOf(new Roughness(rule).Of(Line.Of(marginal), axis, Factor));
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
