using System.Numerics;
using Qtt.Calculus;
using Qtt.Trains;

namespace Qtt.Expectations;

/// <summary>
/// Where on one axis a density's mass lies. It only guides the choice of panels and weighs their errors.
/// </summary>
internal sealed class Marginal
{
    private readonly Measure measure;
    private readonly double total;

    /// <summary>
    /// The bulk leaves out at most this share of the mass on each side, which must be 0 if signs vary.
    /// </summary>
    public Marginal(Line line, double leftOut, CancellationToken cancellation)
    {
        Axis = line.Axis;
        measure = new Measure(Axis, line.Cores, Chain.FineStencil);
        Bulk = leftOut > 0 ? BulkOf(line, leftOut) : Whole;
        Panel? Fitting(Panel panel) => panel.Window.Width > 4 * Bulk.Width && MeetsBulk(panel) ? null : panel;
        Panels = Panel.Refined([Panel.Whole(Axis)], Fitting, cancellation) ?? [Panel.Whole(Axis)];
        total = Summed.Magnitudes(measure.On(Panels).Values);
    }

    public Axis Axis { get; }

    public Interval Whole => new(Axis.Lower, Axis.Upper);

    public Interval Bulk { get; }

    /// <summary>They cover the axis, and none that meets the bulk is much wider.</summary>
    public List<Panel> Panels { get; }

    public bool MeetsBulk(Panel panel) => panel.Window.High > Bulk.Low && panel.Window.Low < Bulk.High;

    /// <summary>The weight of each node of some panels, as a share of all the mass.</summary>
    public double[] Weights(IReadOnlyList<Panel> panels) =>
        total > 0
            ? Array.ConvertAll(measure.On(panels).Values, weight => weight / total)
            : [.. panels.SelectMany(panel => Gauss.Weights.Select(weight => weight * panel.Share))];

    private static Interval BulkOf(Line line, double leftOut)
    {
        Core[] cores = line.Cores;
        Scaled[] means = new Scaled[cores.Length + 1];
        means[^1] = Scaled.One;
        for (int site = cores.Length - 1; site >= 0; site--)
        {
            means[site] = Lines.MeanOf(cores[site], means[site + 1]);
        }

        // From one end, each digit passes as many blocks as are still negligible.
        BigInteger Passed(bool fromAbove)
        {
            BigInteger passed = 0;
            Scaled prefix = Scaled.One;
            WideNumber whole = means[0].Scalar;
            double left = leftOut;
            foreach ((int site, Core core) in cores.Index())
            {
                whole = whole.Times(core.Mode);
                Scaled Next(int step) => prefix * new Scaled(core.Slice(fromAbove ? core.Mode - 1 - step : step), 0);
                double ShareOf(int step) => Math.Abs((Next(step) * means[site + 1]).Scalar.Over(whole).ToDouble());

                int steps = 0;
                for (; steps < core.Mode - 1 && ShareOf(steps) <= left; steps++)
                {
                    left -= ShareOf(steps);
                }

                passed = (passed * core.Mode) + steps;
                prefix = Next(steps);
            }

            // A value reaches into the cells beside it.
            return BigInteger.Max(0, passed - Chain.FineStencil);
        }

        BigInteger above = Passed(fromAbove: true);
        double low = line.Axis.Coordinate(Passed(fromAbove: false));
        double high = above == 0 ? line.Axis.Upper : line.Axis.Coordinate(line.Axis.Count - above);
        return high > low ? new(low, high) : new(line.Axis.Lower, line.Axis.Upper);
    }
}
