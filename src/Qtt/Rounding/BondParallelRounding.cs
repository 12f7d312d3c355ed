using Qtt.Devices;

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
        (DeviceMatrix[] left, DeviceMatrix[] right) = (factors[0], factors[1]);

        (DeviceMatrix Basis, DeviceMatrix Weights, Ticket Ticket)[] splits = new (DeviceMatrix, DeviceMatrix, Ticket)[bonds];
        Ticket norm = default;
        workspace.Batch(bonds + 1, flops, bond =>
        {
            if (bond == bonds)
            {
                norm = QueueNorm(workspace, sum, left);
                return;
            }

            DeviceMatrix centre = workspace.Product(left[bond], right[bond].Transposed);
            splits[bond] = workspace.QueueSplit(Factorization.InverseSvd, centre, cutAt(bond));
            workspace.Release(centre);
        });
        Outcome[] outcomes = [.. splits.Select(split => workspace.Await(split.Ticket))];
        double size = workspace.Await(norm).Norm;

        DeviceCore[] cores = new DeviceCore[bonds + 1];
        workspace.Batch(bonds + 1, flops, site =>
        {
            DeviceMatrix entry = site == 0 ? sum.End : workspace.Product(splits[site - 1].Basis.RowRange(0, outcomes[site - 1].Rank), left[site - 1]);
            DeviceMatrix exit = site == bonds ? sum.End : workspace.Product(splits[site].Weights.RowRange(0, outcomes[site].Rank), right[site]);
            DeviceMatrix unfolded = sum.Absorb(entry, site, leftward: false);
            cores[site] = DeviceCore.OfBasis(workspace.Product(exit, unfolded.Transposed), sum.Sites.ModeSizes[site]);
            workspace.Release([unfolded, .. site == 0 ? [] : new[] { entry }, .. site == bonds ? [] : new[] { exit }]);
        });
        workspace.Release([.. left, .. right, .. splits.Select(split => split.Basis), .. splits.Select(split => split.Weights)]);

        double discarded = Math.Sqrt(outcomes.Sum(outcome => outcome.Discarded * outcome.Discarded));
        bool capped = outcomes.Where((outcome, bond) => cutAt(bond).WasCapped(outcome)).Any();

        // The weakest kept directions are orthogonal only to about round-off over their singular value.
        return new Rounded(new DeviceTrain(workspace, sum.Sites, cores, sum.Exponent, size, 2), sum.Rms(discarded), sum.Noise, capped);
    }

    /// <summary>The norm of the sum, by one sweep of QR factorizations.</summary>
    public static double Norm(Workspace workspace, ImplicitTrain sum)
    {
        DeviceMatrix[] left = TriangularFactors(workspace, sum, leftward: false);
        Ticket norm = QueueNorm(workspace, sum, left);
        workspace.Release(left);
        return workspace.Await(norm).Norm;
    }

    /// <summary>For each bond, the R factor of all that a sweep has passed. No shape depends on the data, so nothing waits.</summary>
    private static DeviceMatrix[] TriangularFactors(Workspace workspace, ImplicitTrain sum, bool leftward)
    {
        DeviceMatrix[] factors = new DeviceMatrix[sum.Sites.Count - 1];
        DeviceMatrix carry = sum.End;
        for (int step = 0; step < factors.Length; step++)
        {
            int bond = leftward ? factors.Length - 1 - step : step;
            DeviceMatrix unfolded = sum.Absorb(carry, leftward ? bond + 1 : bond, leftward);
            factors[bond] = carry = workspace.Allocate(Math.Min(unfolded.Rows, unfolded.Columns), unfolded.Columns);
            workspace.Factorize(Factorization.Qr, unfolded, null, carry, Cut.None);
            workspace.Release(unfolded);
        }

        return factors;
    }

    private static Ticket QueueNorm(Workspace workspace, ImplicitTrain sum, DeviceMatrix[] left)
    {
        DeviceMatrix unfolded = sum.Absorb(left.Length == 0 ? sum.End : left[^1], left.Length, leftward: false);
        DeviceMatrix closed = workspace.Product(sum.End, unfolded.Transposed);
        Ticket norm = workspace.Norm(closed);
        workspace.Release(unfolded, closed);
        return norm;
    }
}
