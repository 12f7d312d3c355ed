using Qtt.Devices;

namespace Qtt.Algebra;

/// <summary>
/// Rounding core by core, for a device on which reading a rank costs nothing. A leftward sweep turns the sum into one
/// right-orthogonal train; a rightward sweep then truncates it, in that orthogonal gauge.
/// </summary>
internal static class SweepRounding
{
    // Where the operands are left-orthogonal, the first sweep may already drop this share of a bond's allowance,
    // after dividing by how much their left parts can magnify it. That keeps its ranks near r and not r_G·r.
    private const double ShareOfFirstSweep = 0.5;

    // What a pivoted QR leaves behind, relative to its matrix, once only round-off remains.
    private const double RoundOff = 4 * Precision.Epsilon;

    public static Rounded Round(Workspace workspace, ImplicitTrain sum, Truncation truncation, Factorization kind, CancellationToken cancellation)
    {
        Cut cut = sum.CutOf(truncation);
        double early = 0, late = 0;
        DeviceCore[] joined = Sweep(workspace, sum, leftward: true, Factorization.Qr, FirstCut, CountEarly, cancellation).Cores;
        using DeviceTrain whole = new(workspace, sum.Sites, joined, sum.Exponent, 1, double.PositiveInfinity);
        bool capped = false;
        (DeviceCore[] cores, double norm) = Sweep(workspace, new ImplicitTrain(workspace, [new Term(1, whole)]), leftward: false, kind, _ => cut, CountLate, cancellation);
        return new Rounded(new DeviceTrain(workspace, sum.Sites, cores, sum.Exponent, norm, 1), sum.Rms(Math.Sqrt(early) + Math.Sqrt(late)), sum.Noise, capped);

        Cut FirstCut(int site) =>
            sum.LeftBound(site) is var bound && double.IsFinite(bound) ? new Cut(ShareOfFirstSweep * cut.Absolute / bound, RoundOff) : new Cut(0, 0);

        // Each bond's loss is orthogonal to the others', in both sweeps, so their squares add.
        void CountEarly(int site, Outcome outcome) => early += outcome.Discarded == 0 ? 0 : Math.Pow(outcome.Discarded * sum.LeftBound(site), 2);

        void CountLate(int site, Outcome outcome)
        {
            late += outcome.Discarded * outcome.Discarded;
            capped |= outcome.Rank == cut.MaxRank && outcome.Discarded > cut.Threshold(outcome.Norm);
        }
    }

    /// <summary>Orthonormal cores up to the far end, whose core takes the rest. Its norm is measured on a rightward sweep.</summary>
    private static (DeviceCore[] Cores, double Norm) Sweep(
        Workspace workspace, ImplicitTrain sum, bool leftward, Factorization kind, Func<int, Cut> cutAt, Action<int, Outcome> count, CancellationToken cancellation)
    {
        DeviceCore[] cores = new DeviceCore[sum.Sites.Count];
        DeviceMatrix carry = sum.End;
        for (int step = 0; ; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            int site = leftward ? cores.Length - 1 - step : step;
            DeviceMatrix unfolded = sum.Absorb(carry, site, leftward), basis;
            if (step > 0)
            {
                workspace.Release(carry);
            }

            bool last = step == cores.Length - 1;
            if (last)
            {
                basis = workspace.Product(sum.End, unfolded.Transposed);
            }
            else
            {
                (basis, carry, Outcome outcome) = workspace.Split(kind, unfolded, cutAt(site));
                count(site, outcome);
            }

            DeviceCore core = DeviceCore.OfBasis(basis, sum.Sites.ModeSizes[site]);
            cores[site] = leftward ? core.Mirrored : core;
            double norm = last && !leftward ? workspace.Await(workspace.Norm(unfolded)).Norm : 0;
            workspace.Release(unfolded);
            if (last)
            {
                return (cores, norm);
            }
        }
    }
}
