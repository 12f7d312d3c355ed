using System.Numerics.Tensors;
using Qtt.Calculus;
using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Trains;

namespace Qtt.Expectations;

/// <summary>A function of one variable, as polynomials on panels that end at its kinks and jumps.</summary>
/// <param name="Curve">The function.</param>
/// <param name="Patches">The polynomials.</param>
/// <param name="Size">Its mean magnitude under the marginal density.</param>
/// <param name="Error">The mean of the polynomials' error, as a share of that.</param>
internal sealed record Factor(Curve Curve, List<PanelFit> Patches, double Size, double Error)
{
    /// <summary>Null if it is not finite, or has too much detail.</summary>
    public static Factor? Of(Node formula, Marginal marginal, CancellationToken cancellation)
    {
        Curve curve = new(formula, marginal.Whole, marginal.Bulk.Width, cancellation);
        if (Panel.Refined(marginal.Panels, curve.Settle, cancellation) is not { } patches || !curve.IsUsable)
        {
            return null;
        }

        double size = 0;
        double error = 0;
        foreach (PanelFit patch in patches)
        {
            double[] weights = marginal.Weights([patch.Panel]);
            size += weights.Zip(patch.Values, (weight, value) => Math.Abs(weight * value)).Sum();
            error += Summed.Magnitudes(weights) * (patch.Error + (4 * Precision.Epsilon * patch.Peak));
        }

        return size > 0 ? new(curve, patches, size, error / size) : new(curve, patches, 0, 0);
    }

    /// <summary>The mean over its axis of the function times the cores.</summary>
    public Scaled Mean(Measure measure)
    {
        HostMatrix sum = HostMatrix.Zeros(measure.LeftRank, measure.RightRank);
        int exponent = Math.ILogB(Math.Max(Patches.Max(patch => patch.Peak), 1e-300)) / 2;
        foreach (PanelFit patch in Patches.Where(patch => patch.Peak > 0))
        {
            double[] values = Array.ConvertAll(patch.Values, value => Math.ScaleB(value, -exponent));
            TensorPrimitives.Add(sum.Values, measure.Mean(patch.Panel, values).Values, sum.Values);
        }

        return new(sum, exponent + ExactAlgebra.TakeExponent(sum.Values));
    }
}
