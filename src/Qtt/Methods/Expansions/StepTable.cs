using System.Runtime.InteropServices;
using Qtt.Devices.Jobs;

namespace Qtt.Methods;

/// <summary>
/// Clenshaw's recursion as the table of <see cref="JobSteps"/>. With g(k) a bound on P(k), the pair after the step of
/// degree k is u = g(k)·Y(k) and v = g(k−1)·γ(k)·Y(k+1). An error in either then reaches the result at most whole.
/// </summary>
internal sealed class StepTable
{
    private const int StepLength = 2 * JobSteps.Mixed;

    // See SweepRounding: the first sweep takes half a bond's share, and allows for a stretch only above the usual.
    private const double ShareOfFirstSweep = 0.5;
    private const double OrdinaryStretch = 8;

    /// <param name="basis">The polynomials.</param>
    /// <param name="gains">g(k) for each degree.</param>
    /// <param name="peak">The greatest length of the vector of the argument's left basis.</param>
    public StepTable(Basis basis, double[] gains, double peak)
    {
        List<double> values = [];
        double largest = 0;
        int distinct = 0;
        for (int k = 0; k < gains.Length; k++)
        {
            double before = k + 1 < gains.Length ? gains[k + 1] : gains[k];
            Recurrence step = basis[k];
            double kept = k > 0 ? gains[k - 1] * step.Gamma / before : 0;
            ReadOnlySpan<double> rows =
            [
                1,
                step.Alpha * gains[k] / before,
                0,
                step.Beta * gains[k] / before,
                -1,
                0,
                0,
                0,
                kept,
                0,
            ];
            bool repeats = k > 0 && rows.SequenceEqual(CollectionsMarshal.AsSpan(values)[^StepLength..]);
            distinct = repeats ? distinct : k + 1;
            largest = Math.Max(largest, Summed.Length(rows));
            values.AddRange(rows);
        }

        Values = [.. values.Take(distinct * StepLength)];
        Stretch = largest * double.Hypot(1, peak);
    }

    public double[] Values { get; }

    /// <summary>How much the part left of a bond can magnify what a step's first sweep drops.</summary>
    public double Stretch { get; }

    /// <summary>For steps that may each drop so much at a bond.</summary>
    public BondCut CutFor(double allowed) =>
        new(ShareOfFirstSweep * allowed / Math.Max(1, Stretch / OrdinaryStretch), allowed);
}
