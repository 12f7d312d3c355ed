using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Trains on one axis whose inner product with a function is an integral or a value.</summary>
internal static class Weights
{
    // B(m + 1)/(m + 1), with B the Bernoulli numbers: the Euler-Maclaurin terms of t^m.
    private static readonly double[] EndTerms = [-1.0 / 2, 1.0 / 12, 0, -1.0 / 120, 0, 1.0 / 252];

    public static BalancedTrain Of(Axis axis, Quadrature rule)
    {
        if (!Enum.IsDefined(rule))
        {
            throw new QttInputException($"{rule} is not a quadrature rule");
        }

        // Gregory's rule: the derivatives at each end come from the nearest points, extrapolated at the upper end.
        int count = rule == Quadrature.Sum ? 0 : (int)BigInteger.Min(EndTerms.Length, axis.Count);
        Dictionary<BigInteger, double> extra = [];
        foreach ((int index, double weight) in OnNodes([.. Enumerable.Range(0, count)], EndTerms[..count]).Index())
        {
            extra[index] = weight;
        }

        foreach ((int index, double weight) in OnNodes([.. Enumerable.Range(1, count).Select(step => -step)], EndTerms[..count]).Index())
        {
            extra[axis.Count - 1 - index] = extra.GetValueOrDefault(axis.Count - 1 - index) - weight;
        }

        TensorTrain ones = TensorTrain.Constant(1, new Grid([axis]));
        WideNumber spacing = new WideNumber(axis.Width).Over(ones.EntryCount);
        return ExactAlgebra.Combine(count == 0 ? [(spacing, ones.Balanced)] : [(spacing, ones.Balanced), (spacing, Sparse([.. extra.Select(entry => (axis.DigitsOf(entry.Key), entry.Value))], axis.Base))]);
    }

    public static BalancedTrain Point(Axis axis, BigInteger index) => Sparse([(axis.DigitsOf(index), 1)], axis.Base);

    /// <summary>The weights w with Σ w(j)·node(j)^m = moments[m].</summary>
    public static double[] OnNodes(int[] nodes, double[] moments) => nodes.Length == 0 ? []
        : [.. Matrix<double>.Build.Dense(nodes.Length, nodes.Length, (power, node) => Math.Pow(nodes[node], power)).Solve(MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(moments))];

    /// <summary>The exact train of a few entries. Its bond holds the distinct prefixes of their digits.</summary>
    public static BalancedTrain Sparse((int[] Digits, double Value)[] entries, int mode)
    {
        Core[] cores = new Core[entries[0].Digits.Length];
        int[] states = new int[entries.Length];
        for (int site = 0; site < cores.Length; site++)
        {
            bool last = site == cores.Length - 1;
            List<(int State, int Digit)> moves = [.. entries.Select((entry, index) => (states[index], entry.Digits[site])).Distinct()];
            cores[site] = new Core(site == 0 ? 1 : cores[site - 1].RightRank, mode, last ? 1 : moves.Count);
            foreach ((int index, (int[] digits, double value)) in entries.Index())
            {
                int next = last ? 0 : moves.IndexOf((states[index], digits[site]));
                cores[site][states[index], digits[site], next] = last ? value : 1;
                states[index] = next;
            }
        }

        return BalancedTrain.Of(cores);
    }
}
