using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Rounding;

/// <summary>
/// Rounding in three batches and one wait, whatever the number of cores. Sweeps from both ends keep only the
/// triangular factors L and R of each bond. Each L·Rᵀ = U·Σ·Vᵀ is then independent of the others, and so is each new
/// core: the old one between Uᵀ·L and Rᵀ·V·Σ⁻¹.
/// </summary>
internal static class BondParallelRounding
{
    public static Rounded Round(Workspace workspace, ImplicitTrain sum, Func<int, Cut> cutAt)
    {
        int bonds = sum.Sites.Count - 1;
        double flops = Enumerable.Range(0, bonds).Sum(site => 10 * Math.Pow(sum.Width(site, leftward: false), 3));
        DeviceMatrix[][] factors = new DeviceMatrix[2][];
        workspace.Batch(2, flops, side => factors[side] = TriangularFactors(workspace, sum, leftward: side == 1));
        DeviceMatrix[] left = factors[0];
        DeviceMatrix[] right = factors[1];

        DeviceMatrix[] bases = new DeviceMatrix[bonds];
        DeviceMatrix[] weights = new DeviceMatrix[bonds];
        Ticket[] tickets = new Ticket[bonds];
        Ticket norm = default;
        workspace.Batch(bonds + 1, flops, QueueBond);
        Outcome[] outcomes = Array.ConvertAll(tickets, workspace.Await);
        double size = workspace.Await(norm).Norm;

        DeviceCore[] cores = new DeviceCore[bonds + 1];
        workspace.Batch(bonds + 1, flops, QueueCore);
        workspace.Release(left);
        workspace.Release(right);
        workspace.Release(bases);
        workspace.Release(weights);

        double discarded = Math.Sqrt(outcomes.Sum(outcome => outcome.Discarded * outcome.Discarded));
        bool capped = outcomes.Where((outcome, bond) => cutAt(bond).WasCapped(outcome)).Any();

        // The weakest kept directions are orthogonal only to about round-off over their singular value.
        DeviceTrain train = new(workspace, sum.Sites, cores, sum.Exponent, size, leftBound: 2);
        return new Rounded(train, sum.Rms(discarded), sum.Noise, capped);

        void QueueBond(int bond)
        {
            if (bond == bonds)
            {
                norm = QueueNorm(workspace, sum, left);
                return;
            }

            DeviceMatrix centre = workspace.Product(left[bond], right[bond].Transposed);
            Cut cut = cutAt(bond);
            (bases[bond], weights[bond], tickets[bond]) = workspace.QueueSplit(Factorization.InverseSvd, centre, cut);
            workspace.Release(centre);
        }

        void QueueCore(int site)
        {
            DeviceMatrix entry = site == 0 ? sum.End : Entry(site - 1);
            DeviceMatrix exit = site == bonds ? sum.End : Exit(site);
            DeviceMatrix unfolded = sum.Absorb(entry, site, leftward: false);
            cores[site] = DeviceCore.OfBasis(workspace.Product(exit, unfolded.Transposed), sum.Sites.ModeSizes[site]);
            workspace.Release(unfolded);
            if (site > 0)
            {
                workspace.Release(entry);
            }

            if (site < bonds)
            {
                workspace.Release(exit);
            }
        }

        DeviceMatrix Entry(int bond) => workspace.Product(bases[bond].RowRange(0, outcomes[bond].Rank), left[bond]);

        DeviceMatrix Exit(int bond) => workspace.Product(weights[bond].RowRange(0, outcomes[bond].Rank), right[bond]);
    }

    /// <summary>The norm of the sum, by one sweep of QR factorizations.</summary>
    public static double Norm(Workspace workspace, ImplicitTrain sum)
    {
        DeviceMatrix[] left = TriangularFactors(workspace, sum, leftward: false);
        Ticket norm = QueueNorm(workspace, sum, left);
        workspace.Release(left);
        return workspace.Await(norm).Norm;
    }

    /// <summary>
    /// For each bond, the R factor of all that a sweep has passed. No shape depends on the data, so nothing waits.
    /// </summary>
    private static DeviceMatrix[] TriangularFactors(Workspace workspace, ImplicitTrain sum, bool leftward)
    {
        DeviceMatrix[] factors = new DeviceMatrix[sum.Sites.Count - 1];
        DeviceMatrix carry = sum.End;
        for (int step = 0; step < factors.Length; step++)
        {
            int bond = leftward ? factors.Length - 1 - step : step;
            DeviceMatrix unfolded = sum.Absorb(carry, leftward ? bond + 1 : bond, leftward);
            carry = workspace.Allocate(Math.Min(unfolded.Rows, unfolded.Columns), unfolded.Columns);
            factors[bond] = carry;
            workspace.Factorize(Factorization.Qr, unfolded, null, carry, Cut.None);
            workspace.Release(unfolded);
        }

        return factors;
    }

    private static Ticket QueueNorm(Workspace workspace, ImplicitTrain sum, DeviceMatrix[] left)
    {
        DeviceMatrix carry = left.Length == 0 ? sum.End : left[^1];
        DeviceMatrix unfolded = sum.Absorb(carry, left.Length, leftward: false);
        DeviceMatrix closed = workspace.Product(sum.End, unfolded.Transposed);
        Ticket norm = workspace.Norm(closed);
        workspace.Release(unfolded, closed);
        return norm;
    }
}
