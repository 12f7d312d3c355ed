using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Devices;

namespace Qtt.Equations;

/// <summary>
/// Keeps each site's eigenbasis for the preconditioner. A large one costs more than a local solve and changes little,
/// so it is renewed ever more rarely.
/// </summary>
internal sealed class SiteBases(Workspace workspace, Random random)
{
    private const int LargestCheap = 16;
    private const int Slowing = 4;

    private readonly Dictionary<int, (Eigenbasis Basis, long Uses, long Renewal)> kept = [];

    public Random Random => random;

    public Eigenbasis At(int site, Func<Matrix<Complex>> matrix)
    {
        (Eigenbasis? basis, long uses, long renewal) = kept.GetValueOrDefault(site);
        if (uses == renewal || basis.Values.Length <= LargestCheap)
        {
            basis?.Release(workspace);
            basis = Eigenbasis.Of(matrix(), workspace, random);
            renewal = (Slowing * uses) + 2;
        }

        kept[site] = (basis, uses + 1, renewal);
        return basis;
    }
}
