namespace Qtt.Calculus;

/// <summary>
/// How far a quadrature may be from the integral, judged by how rough some lines are at the grid's own spacing.
/// </summary>
internal static class GridError
{
    /// <summary>A share of the result that is worth a warning. A step on 20 bits costs a hundredth of it.</summary>
    public const double Allowed = 1e-4;

    /// <summary>Lines through a ridge or an oblique edge are all alike, so a few tell.</summary>
    public const int LinesTried = 3;

    /// <summary>
    /// The errors along some axes together, relative to the integral of |f|. A caller may have the lines of means.
    /// </summary>
    public static double Along(
        TensorTrain train,
        int[] axes,
        Glimpse glimpse,
        Roughness roughness,
        CancellationToken cancellation,
        TensorTrain[]? marginals = null
    )
    {
        Grid grid = train.RequireGrid();

        // In one variable the mean is the only line, but a stretch of it has a magnitude of its own.
        int alone = roughness.Stretches is null ? 0 : 1;
        int tried = grid.Dimensions == 1 ? alone : LinesTried;
        Lines[] all = Lines.ForEach([.. Enumerable.Range(0, marginals is null ? tried + 1 : tried)], index =>
            index < tried ? Lines.Through(train, glimpse.Points[index]) : Lines.OfMeans(train)
        );
        double OfAxis(int axis)
        {
            cancellation.ThrowIfCancellationRequested();
            Line means = marginals is null ? all[^1].LineAlong(axis) : Line.Of(marginals[axis]);
            double ofMean = Ratio(roughness.Of(means, axis), glimpse.MeanMagnitude);

            // Single lines show what a mean over lines smooths away.
            double OnItsOwn(Lines lines) => roughness.ShareOf(lines.LineAlong(axis), axis);
            return Math.Max(ofMean, all[..tried].Select(OnItsOwn).DefaultIfEmpty().Average());
        }

        return Lines.ForEach(axes, OfAxis).Sum();
    }

    public static double Ratio(WideNumber error, WideNumber scale) =>
        error.Sign == 0 ? 0 : error.Over(scale).ToDouble();
}
