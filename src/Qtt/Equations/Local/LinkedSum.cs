using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt.Equations;

/// <summary>A number times an operator with these real cores. A missing core is the identity, of rank 1.</summary>
internal sealed record OperatorTerm(Complex Weight, Core?[] Cores)
{
    public int LastSite { get; } = Math.Max(0, Array.FindLastIndex(Cores, core => core is not null));
}

/// <summary>
/// Adds terms exactly, at low rank. Those that have begun with the very same cores share their indices on a bond, and
/// all that have ended share one. So a Laplacian has rank 2 in any number of variables.
/// </summary>
internal sealed class LinkedSum
{
    private readonly int rows;
    private readonly List<Link> links = [];
    private readonly Dictionary<(int Left, Core? Core), int> openings = [];
    private readonly Dictionary<int, (Core Real, Core? Imaginary)> endings = [];

    // The index of the terms that have ended comes first.
    private int rank;

    private LinkedSum(int rows, bool hasEnded)
    {
        this.rows = rows;
        rank = hasEnded ? 1 : 0;
    }

    /// <summary>There is at least one term.</summary>
    public static LinkedOperator Of(IReadOnlyList<OperatorTerm> terms, int[] rows)
    {
        int firstEnding = terms.Min(term => term.LastSite);
        int[] indices = new int[terms.Count];
        int[] ranks = [1, .. rows];
        Link[][] links = new Link[rows.Length][];
        for (int site = 0; site < rows.Length; site++)
        {
            LinkedSum core = new(rows[site], hasEnded: site >= firstEnding);
            if (site > firstEnding)
            {
                core.links.Add(new(0, 0));
            }

            foreach ((int number, OperatorTerm term) in terms.Index())
            {
                if (site < term.LastSite)
                {
                    indices[number] = core.Continue(indices[number], term.Cores[site]);
                }
                else if (site == term.LastSite)
                {
                    core.End(indices[number], term.Cores[site], term.Weight);
                }
            }

            links[site] =
            [
                .. core.links,
                .. core.endings.Select(sum => new Link(sum.Key, 0, sum.Value.Real, sum.Value.Imaginary)),
            ];
            ranks[site + 1] = core.rank;
        }

        return new(rows, ranks, links);
    }

    private int Continue(int left, Core? core)
    {
        if (openings.TryAdd((left, core), rank))
        {
            links.Add(new(left, rank, core));
            rank += core?.RightRank ?? 1;
        }

        return openings[(left, core)];
    }

    private void End(int left, Core? core, Complex weight)
    {
        core ??= Core.Of(1, rows * rows, 1, (_, digit, _) => digit % (rows + 1) == 0 ? 1 : 0);
        (Core real, Core? imaginary) = endings.TryGetValue(left, out (Core, Core?) sum) ? sum : (core.Scaled(0), null);
        TensorPrimitives.MultiplyAdd<double>(core.Values, weight.Real, real.Values, real.Values);
        if (weight.Imaginary != 0)
        {
            imaginary ??= core.Scaled(0);
            TensorPrimitives.MultiplyAdd<double>(core.Values, weight.Imaginary, imaginary.Values, imaginary.Values);
        }

        endings[left] = (real, imaginary);
    }
}
