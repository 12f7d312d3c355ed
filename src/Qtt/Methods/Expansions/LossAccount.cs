using Qtt.DeviceTrains;

namespace Qtt.Methods;

/// <summary>What each step of a recursion may drop, and what all have cost, as RMS errors of its result.</summary>
internal sealed class LossAccount
{
    // Round-off that one step keeps is signal to the next, and soon swells the ranks. It gathers unseen within the kept
    // bases and comes out now and then, so each step sets aside this many times its own.
    private const double MarginOverNoise = 4;
    private const double MostOverNoise = 100;

    // A step may spend this share of what the earlier ones have saved, and gets this share of its own at least.
    private const double ShareOfSavings = 0.25;

    private double savings;
    private double squaresForNoise;

    /// <summary>
    /// Whether a step may spend what earlier ones left of their allowances. That suits a result which is judged by the
    /// sum of the losses, and not by a measurement.
    /// </summary>
    public bool Saves { get; init; }

    /// <summary>The sum of all that was dropped.</summary>
    public double Bound { get; private set; }

    /// <summary>An estimate of the round-off, both made and dropped.</summary>
    public double Noise { get; private set; }

    /// <summary>The sum of what was dropped besides.</summary>
    public double Loss { get; private set; }

    /// <summary>Runs a rounding, which is given the RMS value that it may drop.</summary>
    /// <param name="terms">What it rounds. An operator among them is taken to lengthen nothing.</param>
    /// <param name="allowed">The step's own share of the result's error.</param>
    /// <param name="gain">How many times an error in the step reaches the result.</param>
    /// <param name="round">The rounding.</param>
    public Rounded Step(List<Term> terms, double allowed, double gain, Func<double, Rounded> round)
    {
        SiteWeights sites = terms[0].Train.Sites;
        double size = terms.Sum(term => Math.Abs(term.Train.Rms.Times(term.Coefficient).ToFinite()));
        double likelyNoise = Precision.NoiseFloor(sites.Count) * Math.Sqrt(sites.Bonds) * size * gain;
        squaresForNoise += Math.Pow(MarginOverNoise * likelyNoise, 2);
        double saved = Math.Sqrt(ShareOfSavings * Math.Max(0, squaresForNoise));
        double asRoundOff = Saves ? Math.Clamp(saved, likelyNoise, MostOverNoise * likelyNoise) : 0;
        double asLoss = Math.Max(ShareOfSavings * allowed, allowed + (ShareOfSavings * savings));
        double most = Math.Max(asLoss, asRoundOff);
        Rounded rounded = round(allowed == 0 ? 0 : Math.Min(most / gain, double.MaxValue));

        double discarded = rounded.Discarded.Times(gain).ToDouble();
        double noise = rounded.Noise.ToDouble() * gain;
        if (asRoundOff > asLoss && !rounded.ReachedMaxRank)
        {
            squaresForNoise -= discarded * discarded;
            noise = Math.Max(noise, discarded);
        }

        double loss = Math.Max(0, discarded - noise);
        Bound += discarded;
        Noise = double.Hypot(Noise, noise);
        Loss += loss;
        savings += Saves ? allowed - loss : 0;
        return rounded;
    }

    /// <summary>For what is dropped outside the steps.</summary>
    public void Charge(double loss)
    {
        Bound += loss;
        Loss += loss;
    }
}
