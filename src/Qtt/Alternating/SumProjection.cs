using Qtt.Devices;
using Qtt.DeviceTrains;

namespace Qtt.Alternating;

/// <summary>A fixed sum of trains, as the orthonormal cores on either side of a visit see it.</summary>
internal sealed class SumProjection(Workspace workspace, ImplicitTrain sum) : IDisposable
{
    // For each inner bond: the orthonormal part's index × the sum's.
    private readonly DeviceMatrix?[] overlaps = new DeviceMatrix?[sum.Sites.Count + 1];

    /// <summary>(digit, near) × the sum's far bond, in a new matrix.</summary>
    public DeviceMatrix Open(Visit visit) => sum.Absorb(At(visit.NearBond), visit.Site, visit.Leftward);

    /// <summary>far × the sum's far bond.</summary>
    public DeviceMatrix Far(Visit visit) => At(visit.FarBond);

    public void Pass(Visit visit, DeviceMatrix basis)
    {
        DeviceMatrix open = Open(visit);
        Forget(visit.FarBond);
        overlaps[visit.FarBond] = workspace.Coefficients(basis, open);
        workspace.Release(open);
    }

    public void Dispose()
    {
        for (int bond = 0; bond < overlaps.Length; bond++)
        {
            Forget(bond);
        }
    }

    private DeviceMatrix At(int bond) => overlaps[bond] ?? sum.End;

    private void Forget(int bond)
    {
        if (overlaps[bond] is { } old)
        {
            workspace.Release(old);
            overlaps[bond] = null;
        }
    }
}
