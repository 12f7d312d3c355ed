using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Reordering;
using Qtt.Trains;

namespace Qtt.Calculus;

/// <summary>Trains on one axis whose inner product with a function is an integral or a value.</summary>
internal static class Weights
{
    // B(m + 1)/(m + 1), with B the Bernoulli numbers: the Euler-Maclaurin terms of t^m.
    private static readonly double[] EndTerms = [-1.0 / 2, 1.0 / 12, 0, -1.0 / 120, 0, 1.0 / 252];

    public static BalancedTrain Of(Axis axis, Quadrature rule) => Over(Extent.Whole(axis), rule);

    /// <summary>The rule's weights times a power of the distance from a grid point, in widths of the axis.</summary>
    public static BalancedTrain Of(Axis axis, Quadrature rule, BigInteger centre, int power)
    {
        double Factor(BigInteger index) => Math.Pow(CentredPowers.Share(axis, index - centre), power);

        return power == 0
            ? Of(axis, rule)
            : Joined(axis, CentredPowers.Of(axis, centre, power), AtEnds(Extent.Whole(axis), rule), Factor);
    }

    /// <summary>For an integral over a part of the axis.</summary>
    public static BalancedTrain Over(Extent extent, Quadrature rule)
    {
        Axis axis = extent.Axis;
        if (extent.Inside.Count >= NodeCount(axis, rule))
        {
            return Joined(axis, Indicator(axis, extent.Inside), AtEnds(extent, rule), _ => 1);
        }

        (BigInteger Index, double Weight)[] means = MeansOverShort(extent, NodeCount(axis, rule));
        BalancedTrain sparse = Sparse([.. means.Select(mean => (axis.DigitsOf(mean.Index), mean.Weight))], axis.Base);
        return ExactAlgebra.Combine([(new WideNumber(extent.Width), sparse)]);
    }

    /// <summary>
    /// 1 on a stretch that is not empty. The bond holds the part of it in the block of the digits so far.
    /// </summary>
    public static BalancedTrain Indicator(Axis axis, Stretch stretch)
    {
        Core[] cores = new Core[axis.Digits];
        List<Stretch> states = [stretch];
        BigInteger size = axis.Count;
        for (int site = 0; site < cores.Length; site++)
        {
            size /= axis.Base;
            Stretch Within(Stretch part, int digit) =>
                new(BigInteger.Max(part.First - (digit * size), 0), BigInteger.Min(part.End - (digit * size), size));

            IEnumerable<Stretch> parts = states.SelectMany(_ => Enumerable.Range(0, axis.Base), Within);
            List<Stretch> next = [.. parts.Where(part => part.Count > 0).Distinct()];
            double Entry(int from, int digit, int to) => Within(states[from], digit) == next[to] ? 1 : 0;
            cores[site] = Core.Of(states.Count, axis.Base, next.Count, Entry);
            states = next;
        }

        return BalancedTrain.Of(cores);
    }

    /// <summary>An unfused train times weights on some of its axes.</summary>
    public static TensorTrain Times(
        TensorTrain train,
        IEnumerable<int> axes,
        Func<int, BalancedTrain> weights,
        CancellationToken cancellation
    )
    {
        Grid grid = train.RequireGrid();
        bool isSerial = grid.IsSerial;
        Core[] cores = [.. train.Balanced.Cores];
        long exponent = train.Balanced.Exponent;
        foreach (int axis in axes)
        {
            cancellation.ThrowIfCancellationRequested();
            int[] sites = [.. grid.SitesOf(axis).ToArray().Order()];
            exponent += ApplyTo(cores, sites, Rearrangement.AsAxisOf(grid, axis, weights(axis)));
            if (!isSerial)
            {
                // The weights' ranks would multiply.
                BalancedTrain lean = new TensorTrain(BalancedTrain.Of(cores, exponent), grid)
                    .RoundedLosslessly(cancellation)
                    .Balanced;
                cores = [.. lean.Cores];
                exponent = lean.Exponent;
            }
        }

        return new TensorTrain(BalancedTrain.Of(cores, exponent), grid);
    }

    /// <summary>
    /// Multiplies the cores at some ascending sites by those of weights, all but the exponent returned.
    /// </summary>
    public static long ApplyTo(Core[] cores, int[] sites, BalancedTrain weights)
    {
        int first = sites[0];
        int[] modes = [.. cores[first..(sites[^1] + 1)].Select(core => core.Mode)];
        Core[] spread = ExactAlgebra.Embed(weights, [.. sites.Select(site => site - first)], modes).Cores;
        foreach ((int place, Core weight) in spread.Index())
        {
            cores[first + place] = ExactAlgebra.Kronecker(weight, cores[first + place], Pairing.Hadamard);
        }

        return weights.Exponent;
    }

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

    /// <summary>The plain sum takes the function to be constant on each cell.</summary>
    private static int NodeCount(Axis axis, Quadrature rule) =>
        rule switch
        {
            Quadrature.HighOrder => (int)BigInteger.Min(EndTerms.Length, axis.Count),
            Quadrature.Sum => 1,
            _ => throw new QttInputException($"{rule} is not a quadrature rule"),
        };

    /// <summary>The spacing times the sum of plain weights and of corrections, each with its point's factor.</summary>
    private static BalancedTrain Joined(
        Axis axis,
        BalancedTrain plain,
        IEnumerable<(BigInteger Index, double Weight)> corrections,
        Func<BigInteger, double> factor
    )
    {
        WideNumber spacing = new WideNumber(axis.Width).Over(axis.WideCount);
        (int[], double)[] extra =
        [
            .. corrections
                .Where(entry => entry.Weight != 0)
                .GroupBy(entry => entry.Index, entry => entry.Weight)
                .Select(entry => (axis.DigitsOf(entry.Key), entry.Sum() * factor(entry.Key))),
        ];
        return extra.Length == 0
            ? ExactAlgebra.Combine([(spacing, plain)])
            : ExactAlgebra.Combine([(spacing, plain), (spacing, Sparse(extra, axis.Base))]);
    }

    /// <summary>
    /// Gregory's rule: the derivatives at each end, and the part of a cell beyond it, come from the nearest points
    /// inside.
    /// So a jump at an end or outside does no harm.
    /// </summary>
    private static IEnumerable<(BigInteger Index, double Weight)> AtEnds(Extent extent, Quadrature rule)
    {
        int count = NodeCount(extent.Axis, rule);
        (BigInteger first, BigInteger end) = extent.Inside;
        if (rule == Quadrature.Sum)
        {
            return [(first - 1, extent.BeforeFirst), (end - 1, -extent.BeforeEnd)];
        }

        IEnumerable<(BigInteger, double)> At(BigInteger point, double before, int firstNode, int sign)
        {
            int[] nodes = [.. Enumerable.Range(firstNode, count)];
            double Moment(double term, int power) => sign * (term - (Math.Pow(-before, power + 1) / (power + 1)));
            return nodes.Select(node => point + node).Zip(OnNodes(nodes, [.. EndTerms[..count].Select(Moment)]));
        }

        return At(first, extent.BeforeFirst, 0, 1).Concat(At(end, extent.BeforeEnd, -count, -1));
    }

    /// <summary>The weights of the mean value of the polynomial through the points around a short extent.</summary>
    private static (BigInteger Index, double Weight)[] MeansOverShort(Extent extent, int count)
    {
        // The cell in which it begins is among them.
        (BigInteger first, BigInteger end) = extent.Inside;
        BigInteger cell = extent.BeforeFirst > 0 ? first - 1 : first;
        Stretch around = new Stretch(cell, BigInteger.Max(cell + 1, end)).AtLeast(count, extent.Axis);
        int[] nodes = [.. Enumerable.Range((int)(around.First - first), count)];
        double low = -extent.BeforeFirst;
        double high = (double)(end - first) - extent.BeforeEnd;

        // The mean of t^power, in a form that does not cancel however near the ends are.
        double Mean(int power) =>
            Enumerable.Range(0, power + 1).Average(own => Math.Pow(low, own) * Math.Pow(high, power - own));
        return
        [
            .. nodes.Select(node => first + node).Zip(OnNodes(nodes, [.. Enumerable.Range(0, count).Select(Mean)])),
        ];
    }
}
