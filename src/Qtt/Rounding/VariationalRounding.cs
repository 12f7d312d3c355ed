using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Two-site variational rounding: each pair of cores in turn becomes the truncated projection of the sum onto the
/// other cores. Progress is the exact distance between trains, which a difference of squared norms loses below 1e-8.
/// </summary>
internal sealed class VariationalRounding(TrainEngine engine, ImplicitTrain sum, Cut cut)
{
    private const int MaxRoundTrips = 8;

    // Under a rank cap the error cannot reach the tolerance; sweeps end when they no longer lower it by this share.
    private const double WorthwhileGain = 1e-3;

    private readonly Workspace workspace = engine.Workspace;

    // For each bond, the overlaps of the result's orthonormal part with the sum's, on the side that a sweep has left.
    private readonly DeviceMatrix[] overlaps = new DeviceMatrix[sum.Sites.Count - 1];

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
        Rounded fitted = new VariationalRounding(engine, target, cut.InUnits(shift)).Run(joining.Joined);
        return fitted with { Discarded = fitted.Discarded.Plus(joining.Discarded), Noise = sum.Noise };
    }

    private Rounded Run(DeviceTrain guess)
    {
        StartOverlaps(guess);

        double before = double.PositiveInfinity;
        for (int trip = 0; ; trip++)
        {
            (DeviceTrain result, bool capped) = Sweep(leftward: false);
            WideNumber rms = engine.Rms([new Term(1, result), new Term(-1, guess)]);
            double distance = rms.InUnits(sum.Exponent) / sum.Sites.RmsPerNorm;
            bool converged = distance <= 2 * cut.Threshold(result.Size) * Math.Sqrt(overlaps.Length);
            bool stalled = distance > before * (1 - WorthwhileGain);
            if (converged || stalled || trip == MaxRoundTrips)
            {
                workspace.Release(overlaps);
                return new Rounded(result, rms, sum.Noise, capped);
            }

            before = distance;
            result.Dispose();
            Sweep(leftward: true).Train.Dispose();
        }
    }

    private void StartOverlaps(DeviceTrain guess)
    {
        for (int site = overlaps.Length; site > 0; site--)
        {
            DeviceMatrix unfolded = Absorb(site, leftward: true);
            DeviceCore core = guess.Cores[site];
            overlaps[site - 1] = workspace.Product(core.Memory.Reshaped(core.LeftRank, unfolded.Rows), unfolded);
            workspace.Release(unfolded);
        }
    }

    /// <summary>
    /// The sum's core at a site, times the overlap on the side that a sweep in this direction comes from.
    /// </summary>
    private DeviceMatrix Absorb(int site, bool leftward)
    {
        int bond = leftward ? site : site - 1;
        bool atEnd = bond < 0 || bond >= overlaps.Length;
        return sum.Absorb(atEnd ? sum.End : overlaps[bond], site, leftward);
    }

    private (DeviceTrain Train, bool Capped) Sweep(bool leftward)
    {
        DeviceCore[] cores = new DeviceCore[sum.Sites.Count];
        Outcome outcome = default;
        bool capped = false;
        for (int step = 0; step < overlaps.Length; step++)
        {
            engine.Cancellation.ThrowIfCancellationRequested();
            int bond = leftward ? overlaps.Length - 1 - step : step;
            int site = leftward ? bond + 1 : bond;
            int ahead = leftward ? bond : bond + 1;

            // pair[(s, a), (t, b)] = Σ_w near[(s, a), w]·far[(t, b), w]
            DeviceMatrix near = Absorb(site, leftward);
            DeviceMatrix far = Absorb(ahead, !leftward);
            DeviceMatrix pair = workspace.Product(near, far.Transposed);
            (DeviceMatrix basis, DeviceMatrix weights, outcome) = workspace.Split(Factorization.Svd, pair, cut);
            capped |= cut.WasCapped(outcome);
            workspace.Release(overlaps[bond]);
            overlaps[bond] = workspace.Product(basis, near);
            DeviceCore core = DeviceCore.OfBasis(basis, sum.Sites.ModeSizes[site]);
            DeviceCore rest = DeviceCore.OfBasis(weights, sum.Sites.ModeSizes[ahead]);
            cores[site] = leftward ? core.Mirrored : core;
            cores[ahead] = leftward ? rest : rest.Mirrored;
            workspace.Release(near, far, pair);
            if (step < overlaps.Length - 1)
            {
                workspace.Release(weights);
            }
        }

        double keptSquare = (outcome.Norm - outcome.Discarded) * (outcome.Norm + outcome.Discarded);
        double norm = Math.Sqrt(Math.Max(0, keptSquare));
        double leftBound = leftward ? double.PositiveInfinity : 1;
        return (new DeviceTrain(workspace, sum.Sites, cores, sum.Exponent, norm, leftBound), capped);
    }
}
