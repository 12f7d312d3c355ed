using Qtt.Alternating;
using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Two-site variational rounding: each pair of cores in turn becomes the truncated projection of the sum onto the
/// other cores. Progress is the exact distance between trains, which a difference of squared norms loses below 1e-8.
/// </summary>
internal sealed class VariationalRounding(Workspace workspace, ImplicitTrain sum, SumProjection target) : LocalProblem
{
    private const int MaxRoundTrips = 8;

    // Under a rank cap the error cannot reach the tolerance; sweeps end when they no longer lower it by this share.
    private const double WorthwhileGain = 1e-3;

    public override bool TakesGuess => false;

    public static Rounded Round(TrainEngine engine, ImplicitTrain sum, Cut cut)
    {
        if (sum.Sites.Count == 1)
        {
            return SweepRounding.Round(engine, sum, _ => cut, Factorization.Svd);
        }

        // Two sites at a time cannot find what the guess lacks altogether, so this guess provably lacks nothing.
        using SweepRounding joining = new(engine, sum, _ => cut.Absolute);

        // If its sweep had to rescale, overlaps with the sum's own terms could overflow.
        long shift = joining.First.Shift;
        ImplicitTrain target = shift == 0 ? sum : new(engine.Workspace, [new Term(1, joining.Joined)]);
        Rounded fitted = Fit(engine, target, cut.InUnits(shift), joining.Joined);
        return fitted with { Discarded = fitted.Discarded.Plus(joining.Discarded), Noise = sum.Noise };
    }

    /// <summary>pair[(s, a), (t, b)] = Σ_w near[(s, a), w]·far[(t, b), w]. The last site has no partner.</summary>
    public override DeviceMatrix Solve(Visit visit, DeviceMatrix guess)
    {
        using Held near = new(target.Open(visit), workspace);
        if (visit.IsLast)
        {
            return workspace.Product(near.Matrix, target.Far(visit).Transposed);
        }

        int ahead = visit.Site + (visit.Leftward ? -1 : 1);
        Visit partner = new(ahead, !visit.Leftward, sum.Sites.ModeSizes[ahead], visit.SiteCount);
        using Held far = new(target.Open(partner), workspace);
        return workspace.Product(near.Matrix, far.Matrix.Transposed);
    }

    public override void Pass(Visit visit, DeviceMatrix basis) => target.Pass(visit, basis);

    private static Rounded Fit(TrainEngine engine, ImplicitTrain sum, Cut cut, DeviceTrain guess)
    {
        Workspace workspace = engine.Workspace;
        using SumProjection target = new(workspace, sum);
        VariationalRounding pairs = new(workspace, sum, target);
        Alternation sweeps = new(workspace, pairs, guess.Cores, leftward: true, engine.Cancellation);
        double before = double.PositiveInfinity;
        for (int trip = 0; ; trip++)
        {
            sweeps.Sweep(cut);
            DeviceTrain result = new(workspace, sum.Sites, sweeps.Cores, sum.Exponent, sweeps.Norm, leftBound: 1);
            WideNumber rms = engine.Rms([new Term(1, result), new Term(-1, guess)]);
            double distance = rms.InUnits(sum.Exponent) / sum.Sites.RmsPerNorm;
            bool converged = distance <= 2 * cut.Threshold(result.Size) * Math.Sqrt(sum.Sites.Bonds);
            bool stalled = distance > before * (1 - WorthwhileGain);
            if (converged || stalled || trip == MaxRoundTrips)
            {
                return new Rounded(result, rms, sum.Noise, sweeps.ReachedMaxRank);
            }

            before = distance;
            sweeps.Sweep(cut);
        }
    }
}
