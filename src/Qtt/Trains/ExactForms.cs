using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Functions whose cores are known in closed form.</summary>
internal static partial class ExactForms
{
    /// <summary>
    /// Σ cₖ·tᵏ, of rank degree + 1. The bond holds the powers of the sum so far, and a site shifts them by the binomial
    /// theorem.
    /// </summary>
    public static BalancedTrain Polynomial(SiteSum t, IReadOnlyList<double> coefficients)
    {
        int rank = coefficients.Count;

        // The mean comes last, so that it does not swamp the small terms on the way.
        double[,] last = BinomialShift(rank, t.Mean);
        double[] closing = new double[rank];
        for (int from = 0; from < rank; from++)
        {
            closing[from] = coefficients.Select((coefficient, to) => last[from, to] * coefficient).Sum();
        }

        return Automaton(t.Grid.ModeSizes, closing, (site, digit) => BinomialShift(rank, t[site, digit]));
    }

    /// <summary>exp(t), of rank 1. Each core peaks at 1, and the exponent holds the rest.</summary>
    public static BalancedTrain Exponential(SiteSum t)
    {
        const double Ln2 = 0.6931471805599453;
        const double RestOfLn2 = 2.3190468138462996e-17;
        double top = Math.Clamp(t.Mean + t.Reach[0], -1e15, 1e15);
        double exponent = Math.Round(top / Ln2);
        double rest = Math.Exp(Math.FusedMultiplyAdd(-exponent, Ln2, top) - (exponent * RestOfLn2));
        return Automaton(t.Grid.ModeSizes, [rest], Factor, (long)exponent);

        double[,] Factor(int site, int digit) =>
            new[,]
            {
                { Math.Exp(t[site, digit] - Math.Abs(t[site, 0])) },
            };
    }

    /// <summary>
    /// Cores that multiply the row (1, 0, …) by a matrix for each site, and then by a closing column.
    /// </summary>
    public static BalancedTrain Automaton(
        IReadOnlyList<int> modeSizes,
        double[] closing,
        Func<int, int, double[,]> transition,
        long exponent = 0
    )
    {
        int rank = closing.Length;
        Core[] cores = new Core[modeSizes.Count];
        for (int site = 0; site < cores.Length; site++)
        {
            int leftRank = site == 0 ? 1 : rank;
            int mode = modeSizes[site];
            double[][,] matrices = [.. Enumerable.Range(0, mode).Select(digit => transition(site, digit))];
            cores[site] = Core.Of(leftRank, mode, rank, (left, digit, right) => matrices[digit][left, right]);
        }

        cores[^1] = cores[^1].ClosedBy(new HostMatrix(closing, rank, 1));
        RealCores.RequireChain(cores);
        return BalancedTrain.Of(cores, exponent);
    }

    /// <summary>Takes the row of the powers of x to that of the powers of x + step.</summary>
    private static double[,] BinomialShift(int size, double step)
    {
        double[,] matrix = new double[size, size];
        matrix[0, 0] = 1;
        for (int to = 1; to < size; to++)
        {
            for (int from = 0; from <= to; from++)
            {
                matrix[from, to] = (step * matrix[from, to - 1]) + (from > 0 ? matrix[from - 1, to - 1] : 0);
            }
        }

        return matrix;
    }
}
