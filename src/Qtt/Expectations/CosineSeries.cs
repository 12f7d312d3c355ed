using Qtt.Formulas;

namespace Qtt.Expectations;

/// <summary>A function on a range as Σ Coefficients[k]·cos(k·Frequency·(t − Low)).</summary>
/// <param name="Range">That range.</param>
/// <param name="Coefficients">The first of them.</param>
/// <param name="Error">The mean error of the polynomials from which they come.</param>
internal sealed record CosineSeries(Interval Range, double[] Coefficients, double Error)
{
    /// <summary>The most terms. Beyond them, those of a step are below 1e-4 and those of a kink below 1e-7.</summary>
    public const int Length = 4096;

    // On each of so many panels the last wave has four periods, which Gauss's rule integrates to round-off.
    private const int Digits = 9;

    public double Frequency => Math.PI / Range.Width;

    /// <summary>Null if the function is not finite on the range, or has too much detail.</summary>
    public static CosineSeries? Of(Node profile, Interval range, CancellationToken cancellation)
    {
        if (!range.IsFinite || !(range.Width > 0) || !double.IsFinite(range.Width))
        {
            return null;
        }

        Curve curve = new(profile, range, range.Width, cancellation);
        Axis axis = new(range.Low, range.High, 1);
        double share = Math.ScaleB(1, -Digits);
        IEnumerable<Panel> start = Enumerable
            .Range(0, 1 << Digits)
            .Select(index => Panel.Whole(axis) with { Part = new(index * share, (index + 1) * share) });
        if (Panel.Refined(start, curve.Settle, cancellation) is not { } patches || !curve.IsUsable)
        {
            return null;
        }

        double error = patches.Sum(patch => patch.Error * patch.Panel.Share);
        patches.RemoveAll(patch => patch.Peak == 0);
        IEnumerable<double> WeightsOf(PanelFit patch) =>
            patch.Values.Zip(Gauss.Weights, (value, weight) => 2 * value * weight * patch.Panel.Share);
        Waves waves = new(
            [.. patches.SelectMany(WeightsOf)],
            [.. patches.SelectMany(patch => Gauss.On(patch.Panel.Part)).Select(place => Math.PI * place)]
        );
        double[] coefficients = [.. Enumerable.Range(0, Length).Select(_ => waves.NextSum().Real)];
        coefficients[0] /= 2;
        return new(range, coefficients, error);
    }
}
