using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Alternating;

/// <summary>
/// The one alternating driver. It moves a train's centre from end to end, and lets a <see cref="LocalProblem"/> choose
/// it at each site. Between sweeps the centre is the core at which the last one ended, and its outer bond counts the
/// states.
/// </summary>
internal sealed class Alternation
{
    // A direction that loses half its length to a second projection was round-off after the first.
    private const double LeastNewLength = 0.5;

    private readonly Workspace workspace;
    private readonly LocalProblem problem;
    private readonly CancellationToken cancellation;

    /// <summary>Makes a copy of a guess orthonormal, by a sweep that solves nothing.</summary>
    /// <param name="workspace">Holds all matrices.</param>
    /// <param name="problem">Hears of each core.</param>
    /// <param name="guess">The outer bond at which this first sweep ends may count several states.</param>
    /// <param name="leftward">The direction of that sweep.</param>
    /// <param name="cancellation">Stops any sweep.</param>
    public Alternation(
        Workspace workspace,
        LocalProblem problem,
        DeviceCore[] guess,
        bool leftward,
        CancellationToken cancellation
    )
    {
        this.workspace = workspace;
        this.problem = problem;
        this.cancellation = cancellation;
        Cores = [.. guess];
        EndedLeftward = leftward;
        DeviceMatrix carry = workspace.Identity(1);
        foreach (Visit visit in Visits())
        {
            DeviceMatrix centre = Facing(visit).Absorb(workspace, carry);
            workspace.Release(carry);
            if (visit.IsLast)
            {
                End(visit, centre);
                return;
            }

            (DeviceMatrix basis, carry, _) = workspace.Split(Factorization.Qr, centre, new Cut(0, 0));
            workspace.Release(centre);
            Leave(visit, basis);
        }
    }

    /// <summary>Each sweep replaces them, and the caller releases the last.</summary>
    public DeviceCore[] Cores { get; }

    public bool EndedLeftward { get; private set; }

    /// <summary>Whether a cap on the ranks held the last sweep back.</summary>
    public bool ReachedMaxRank { get; private set; }

    /// <summary>The norm of all states together.</summary>
    public double Norm => workspace.Await(workspace.Norm(Cores[EndedLeftward ? 0 : ^1].Memory)).Norm;

    /// <summary>Sweeps back from where the centre is, and truncates each bond by the cut.</summary>
    public void Sweep(Cut cut)
    {
        int states = EndedLeftward ? Cores[0].LeftRank : Cores[^1].RightRank;
        EndedLeftward = !EndedLeftward;
        ReachedMaxRank = false;

        // (near, state) × the bond that the old core has there.
        DeviceMatrix carry = workspace.Identity(states);
        foreach (Visit visit in Visits())
        {
            DeviceCore old = Facing(visit);
            DeviceMatrix centre = Solved(visit, old, carry, states);
            workspace.Release(carry, old.Memory);
            if (visit.IsLast)
            {
                End(visit, centre);
                return;
            }

            DeviceMatrix basis = BasisOf(visit, centre, cut);
            states = problem.TakesGuess ? centre.Columns / old.RightRank : 1;
            carry = problem.TakesGuess
                ? workspace.Coefficients(basis, centre).Reshaped(basis.Rows * states, old.RightRank)
                : workspace.Identity(1);
            workspace.Release(centre);
            Leave(visit, basis);
        }
    }

    private IEnumerable<Visit> Visits()
    {
        for (int step = 0; step < Cores.Length; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            int site = EndedLeftward ? Cores.Length - 1 - step : step;
            yield return new Visit(site, EndedLeftward, Cores[site].Mode, Cores.Length);
        }
    }

    private DeviceCore Facing(Visit visit) => visit.Leftward ? Cores[visit.Site].Mirrored : Cores[visit.Site];

    private DeviceMatrix Solved(Visit visit, DeviceCore old, DeviceMatrix carry, int states)
    {
        if (!problem.TakesGuess)
        {
            return problem.Solve(visit, default);
        }

        DeviceMatrix guess = old.Absorb(workspace, carry);
        DeviceMatrix centre = problem.Solve(visit, guess.Reshaped(guess.Rows / states, states * guess.Columns));
        workspace.Release(guess);
        return centre;
    }

    private DeviceMatrix BasisOf(Visit visit, DeviceMatrix centre, Cut cut)
    {
        DeviceMatrix copy = workspace.Copied(centre);
        (DeviceMatrix basis, DeviceMatrix weights, Outcome outcome) = workspace.Split(Factorization.Svd, copy, cut);
        workspace.Release(copy, weights);
        ReachedMaxRank |= cut.WasCapped(outcome);
        return problem.Enrichment(visit, centre) is { } further ? Widened(basis, further) : basis;
    }

    /// <summary>The basis with orthonormal rows after its own, for the further columns. It takes both over.</summary>
    private DeviceMatrix Widened(DeviceMatrix basis, DeviceMatrix further)
    {
        int room = basis.Columns - basis.Rows;
        if (room == 0)
        {
            workspace.Release(further);
            return basis;
        }

        (DeviceMatrix rough, _) = Beyond(basis, further, new Cut(0, 0, room));
        DeviceMatrix columns = workspace.Allocate(rough.Columns, rough.Rows);
        workspace.Copy(rough.Transposed, columns);
        workspace.Release(rough);
        (DeviceMatrix added, double length) = Beyond(basis, columns, new Cut(LeastNewLength, 0, room));
        int count = length > LeastNewLength ? added.Rows : 0;
        DeviceMatrix wide = workspace.Allocate(basis.Rows + count, basis.Columns);
        workspace.Copy(basis, wide.RowRange(0, basis.Rows));
        if (count > 0)
        {
            workspace.Copy(added, wide.RowRange(basis.Rows, count));
        }

        workspace.Release(basis, added);
        return wide;
    }

    /// <summary>
    /// Orthonormal rows for what the basis leaves of some columns, and its norm. It takes those over.
    /// </summary>
    private (DeviceMatrix Rows, double Length) Beyond(DeviceMatrix basis, DeviceMatrix columns, Cut cut)
    {
        DeviceMatrix within = workspace.Coefficients(basis, columns);
        workspace.Multiply(basis.Transposed, within, columns, -1, 1, Repeat.Once);
        (DeviceMatrix rows, DeviceMatrix weights, Outcome outcome) = workspace.Split(Factorization.Qr, columns, cut);
        workspace.Release(within, columns, weights);
        return (rows, outcome.Norm);
    }

    private void Leave(Visit visit, DeviceMatrix basis)
    {
        Put(visit, basis);
        problem.Pass(visit, basis);
    }

    private void End(Visit visit, DeviceMatrix centre)
    {
        DeviceMatrix states = workspace.Allocate(centre.Columns, centre.Rows);
        workspace.Copy(centre.Transposed, states);
        workspace.Release(centre);
        Put(visit, states);
    }

    private void Put(Visit visit, DeviceMatrix rows)
    {
        DeviceCore core = DeviceCore.OfBasis(rows, visit.Mode);
        Cores[visit.Site] = visit.Leftward ? core.Mirrored : core;
    }
}
