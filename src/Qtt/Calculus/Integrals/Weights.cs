using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Trains on one axis whose inner product with a function is an integral or a value.</summary>
internal static class Weights
{
    // B(m + 1)/(m + 1), with B the Bernoulli numbers: the Euler-Maclaurin terms of t^m.
    private static readonly double[] EndTerms = [-1.0 / 2, 1.0 / 12, 0, -1.0 / 120, 0, 1.0 / 252];

    public static BalancedTrain Of(Axis axis, Quadrature rule) => Of(axis, rule, centre: 0, power: 0);

    /// <summary>The rule's weights times a power of the distance from a grid point, in widths of the axis.</summary>
    public static BalancedTrain Of(Axis axis, Quadrature rule, BigInteger centre, int power)
    {
        if (!Enum.IsDefined(rule))
        {
            throw new QttInputException($"{rule} is not a quadrature rule");
        }

        TensorTrain ones = TensorTrain.Constant(1, new Grid([axis]));
        WideNumber spacing = new WideNumber(axis.Width).Over(ones.EntryCount);
        BalancedTrain plain = power == 0 ? ones.Balanced : CentredPowers.Of(axis, centre, power);
        double Factor(BigInteger index) => Math.Pow(CentredPowers.Share(axis, index - centre), power);

        return rule == Quadrature.Sum
            ? ExactAlgebra.Combine([(spacing, plain)])
            : ExactAlgebra.Combine([(spacing, plain), (spacing, EndCorrections(axis, Factor))]);
    }

    public static BalancedTrain Point(Axis axis, BigInteger index) => Sparse([(axis.DigitsOf(index), 1)], axis.Base);

    /// <summary>The weights w with Σ w(j)·node(j)^m = moments[m].</summary>
    public static double[] OnNodes(int[] nodes, double[] moments)
    {
        int count = nodes.Length;
        Matrix<double> powers = Matrix<double>.Build.Dense(count, count, (power, node) => Math.Pow(nodes[node], power));
        return [.. powers.Solve(CreateVector.Dense(moments))];
    }

    /// <summary>The exact train of a few entries. Its bond holds the distinct prefixes of their digits.</summary>
    public static BalancedTrain Sparse((int[] Digits, double Value)[] entries, int mode)
    {
        Core[] cores = new Core[entries[0].Digits.Length];
        int[] states = new int[entries.Length];
        for (int site = 0; site < cores.Length; site++)
        {
            bool last = site == cores.Length - 1;
            List<(int State, int Digit)> moves =
            [
                .. states.Zip(entries.Select(entry => entry.Digits[site])).Distinct(),
            ];
            int leftRank = site == 0 ? 1 : cores[site - 1].RightRank;
            int rightRank = last ? 1 : moves.Count;
            cores[site] = new Core(leftRank, mode, rightRank);
            foreach ((int index, (int[] digits, double value)) in entries.Index())
            {
                int next = last ? 0 : moves.IndexOf((states[index], digits[site]));
                cores[site][states[index], digits[site], next] = last ? value : 1;
                states[index] = next;
            }
        }

        return BalancedTrain.Of(cores);
    }

    /// <summary>
    /// Gregory's rule: the derivatives at each end come from the nearest points, extrapolated at the upper end.
    /// </summary>
    private static BalancedTrain EndCorrections(Axis axis, Func<BigInteger, double> factor)
    {
        int count = (int)BigInteger.Min(EndTerms.Length, axis.Count);
        double[] lower = OnNodes([.. Enumerable.Range(0, count)], EndTerms[..count]);
        double[] upper = OnNodes([.. Enumerable.Range(1, count).Select(step => -step)], EndTerms[..count]);
        Dictionary<BigInteger, double> extra = [];
        foreach ((int index, double weight) in lower.Index())
        {
            extra[index] = weight;
        }

        foreach ((int fromEnd, double weight) in upper.Index())
        {
            BigInteger index = axis.Count - 1 - fromEnd;
            extra[index] = extra.GetValueOrDefault(index) - weight;
        }

        return Sparse(
            [.. extra.Select(entry => (axis.DigitsOf(entry.Key), entry.Value * factor(entry.Key)))],
            axis.Base
        );
    }
}
