using Qtt.Formulas;
using Qtt.Problems;

namespace Qtt.Expectations;

/// <summary>A formula's values at a panel's nodes, and how far the polynomial through them is from it.</summary>
internal sealed record PanelFit(Panel Panel, double[] Values, double Error)
{
    public double Peak => Values.Max(Math.Abs);
}

/// <summary>
/// A formula of one variable, to be followed by polynomials. Each is right beside the formula's own size on its panel,
/// so a payoff that is huge in a tail costs no digits where the density lies.
/// </summary>
internal sealed class Curve
{
    // Kinks and jumps are placed to this share of the width that matters.
    private const double Finest = 1.0 / (1L << 46);
    private const double Settled = 100 * Precision.Epsilon;

    private readonly Profile profile;

    /// <summary>The width is that of the part of the range that matters.</summary>
    public Curve(Node formula, Interval range, double width, CancellationToken cancellation) =>
        profile = new(formula, range, cancellation) { Resolution = Finest * width };

    /// <summary>False once it has been seen not to be finite, or to have too many features to follow.</summary>
    public bool IsUsable { get; private set; } = true;

    public double[] At(double[] arguments) => profile.Probe(arguments);

    public double[] On(Panel panel)
    {
        double[] values = At(Gauss.On(panel.Window));
        IsUsable &= values.All(double.IsFinite);
        return values;
    }

    public PanelFit Fit(Panel panel)
    {
        Interval window = panel.Window;
        double[] values = On(panel);
        double error = Gauss.Tail(values);
        void Compare(double argument, double value)
        {
            // The value at an end itself belongs to no side.
            if (argument > window.Low && argument < window.High && double.IsFinite(value))
            {
                double fitted = Summed.Products(Gauss.Cardinals((argument - window.Low) / window.Width), values);
                error = Math.Max(error, Math.Abs(fitted - value));
            }
        }

        IsUsable &= profile.Survey.IsComplete;
        Witnesses witnesses = profile.Survey.WitnessesIn(window);
        for (int index = 0; index < witnesses.Arguments.Length; index++)
        {
            Compare(witnesses.Arguments[index], witnesses.Values[index]);
        }

        // A survey passes over a jump that is small beside the largest value, and the nodes stop short of the ends.
        double margin = Narrowest(window) / 8;
        double[] ends = [window.Low + margin, window.High - margin];
        foreach ((double end, double value) in ends.Zip(At(ends)))
        {
            Compare(end, value);
        }

        return new(panel, values, error);
    }

    /// <summary>The fit, if dividing its panel would gain nothing; else null.</summary>
    public PanelFit? Settle(Panel panel)
    {
        PanelFit patch = Fit(panel);
        return !IsUsable || IsFinest(panel) || IsRoundOff(patch) ? patch : null;
    }

    public bool IsFinest(Panel panel) => panel.Window.Width <= Narrowest(panel.Window) || panel.Part.Width <= Finest;

    public bool IsRoundOff(PanelFit patch)
    {
        double allowed = Settled * patch.Peak;
        if (patch.Error <= allowed + (double.Epsilon / Precision.Epsilon))
        {
            return true;
        }

        // The least of a few, since the noise beside a pole is not that of the panel.
        double[] nodes = Gauss.On(patch.Panel.Window);
        double noise = Math.Min(profile.NoiseAt(nodes[Gauss.Count / 4]), profile.NoiseAt(nodes[^(Gauss.Count / 4)]));
        return patch.Error <= allowed + (30 * noise);
    }

    private double Narrowest(Interval window) => Math.Max(profile.Resolution, Finest * window.Magnitude);
}
