using Qtt.Devices;

namespace Qtt.Rounding;

/// <summary>
/// Two-site variational rounding: each pair of cores in turn becomes the truncated projection of the sum onto the
/// other cores. Progress is the exact distance between trains, which a difference of squared norms loses below 1e-8.
/// </summary>
internal sealed class VariationalRounding
{
    private const int MaxRoundTrips = 8;

    // Under a rank cap the error cannot reach the tolerance; sweeps end when they no longer lower it by this share.
    private const double WorthwhileGain = 1e-3;

    private readonly TrainEngine engine;
    private readonly Workspace workspace;
    private readonly ImplicitTrain sum;
    private readonly Cut cut;

    // For each bond, the overlaps of the result's orthonormal part with the sum's, on the side that a sweep has left.
    private readonly DeviceMatrix[] overlaps;

    private VariationalRounding(TrainEngine engine, ImplicitTrain sum, Cut cut) =>
        (this.engine, workspace, this.sum, this.cut, overlaps) = (engine, engine.Workspace, sum, cut, new DeviceMatrix[sum.Sites.Count - 1]);

    public static Rounded Round(TrainEngine engine, ImplicitTrain sum, Cut cut) =>
        sum.Sites.Count == 1 ? SweepRounding.Round(engine, sum, _ => cut, Factorization.Svd) : new VariationalRounding(engine, sum, cut).Run();

    private Rounded Run()
    {
        // Two sites at a time cannot find what the guess lacks altogether, so the guess is one that provably lacks nothing.
        (DeviceTrain joined, double lost) = SweepRounding.Join(engine, sum, cut);
        using DeviceTrain guess = joined;
        for (int site = overlaps.Length; site > 0; site--)
        {
            DeviceMatrix unfolded = Absorb(site, leftward: true);
            overlaps[site - 1] = workspace.Product(guess.Cores[site].Memory.Reshaped(guess.Cores[site].LeftRank, unfolded.Rows), unfolded);
            workspace.Release(unfolded);
        }

        double before = double.PositiveInfinity;
        for (int trip = 0; ; trip++)
        {
            (DeviceTrain result, bool capped) = Sweep(leftward: false);
            double distance = engine.Rms([new Term(1, result), new Term(-1, guess)]).InUnits(sum.Exponent) / sum.Sites.RmsPerNorm;
            if (distance <= 2 * cut.Threshold(result.Size) * Math.Sqrt(overlaps.Length) || distance > before * (1 - WorthwhileGain) || trip == MaxRoundTrips)
            {
                workspace.Release(overlaps);
                return new Rounded(result, sum.Rms(lost + distance), sum.Noise, capped);
            }

            before = distance;
            result.Dispose();
            Sweep(leftward: true).Train.Dispose();
        }
    }

    /// <summary>The sum's core at a site, times the overlap on the side that a sweep in this direction comes from.</summary>
    private DeviceMatrix Absorb(int site, bool leftward) =>
        sum.Absorb((leftward ? site : site - 1) is var bond && bond >= 0 && bond < overlaps.Length ? overlaps[bond] : sum.End, site, leftward);

    private (DeviceTrain Train, bool Capped) Sweep(bool leftward)
    {
        DeviceCore[] cores = new DeviceCore[sum.Sites.Count];
        Outcome outcome = default;
        bool capped = false;
        for (int step = 0; step < overlaps.Length; step++)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            int bond = leftward ? overlaps.Length - 1 - step : step, site = leftward ? bond + 1 : bond, ahead = leftward ? bond : bond + 1;

            // pair[(s, a), (t, b)] = Σ_w near[(s, a), w]·far[(t, b), w]
            DeviceMatrix near = Absorb(site, leftward), far = Absorb(ahead, !leftward), pair = workspace.Product(near, far.Transposed);
            (DeviceMatrix basis, DeviceMatrix weights, outcome) = workspace.Split(Factorization.Svd, pair, cut);
            capped |= cut.WasCapped(outcome);
            workspace.Release(overlaps[bond]);
            overlaps[bond] = workspace.Product(basis, near);
            DeviceCore core = DeviceCore.OfBasis(basis, sum.Sites.ModeSizes[site]), rest = DeviceCore.OfBasis(weights, sum.Sites.ModeSizes[ahead]);
            (cores[site], cores[ahead]) = leftward ? (core.Mirrored, rest) : (core, rest.Mirrored);
            workspace.Release(step < overlaps.Length - 1 ? [near, far, pair, weights] : [near, far, pair]);
        }

        double norm = Math.Sqrt(Math.Max(0, (outcome.Norm - outcome.Discarded) * (outcome.Norm + outcome.Discarded)));
        return (new DeviceTrain(workspace, sum.Sites, cores, sum.Exponent, norm, leftward ? double.PositiveInfinity : 1), capped);
    }
}
