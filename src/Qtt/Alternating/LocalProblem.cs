using Qtt.Devices;

namespace Qtt.Alternating;

/// <summary>
/// What an <see cref="Alternation"/> solves at each site, while the other cores are orthonormal and fixed. A centre is
/// a matrix (digit, near) × (state, far), since several trains may share all their other cores.
/// </summary>
internal abstract class LocalProblem
{
    /// <summary>If not, it gets no guess, and its centre's columns may be whatever the basis is to span.</summary>
    public virtual bool TakesGuess => true;

    /// <summary>The best centre, in a new matrix.</summary>
    public abstract DeviceMatrix Solve(Visit visit, DeviceMatrix guess);

    /// <summary>Further columns for the basis to span, in a new matrix, so that ranks can grow.</summary>
    public virtual DeviceMatrix? Enrichment(Visit visit, DeviceMatrix centre) => null;

    /// <summary>Hears of the orthonormal core that the sweep leaves behind, as far × (digit, near).</summary>
    public abstract void Pass(Visit visit, DeviceMatrix basis);
}
