using Qtt.DeviceTrains;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>
/// The product of rounded trains in separate variables, whose sites may alternate. At a bond its singular values are
/// the products of theirs, so it is rounded by choosing among those, with no factorization.
/// </summary>
/// <param name="factors">Left-orthogonal.</param>
/// <param name="owners">For each site of the product, the factor that has it.</param>
internal sealed class SeparateProduct(Core[][] factors, int[] owners)
{
    // Before the last factor has joined a bond, so much of its allowance may go.
    private const double EarlyShare = 0.02;

    private readonly BondSizes[][] sizes = Array.ConvertAll(factors, BondSizes.Of);

    // For each bond, the states kept. A state is one index from the bond at which each factor stands.
    private readonly List<int[][]> states = [];

    // The squared RMS error of the choice, relative to the product's.
    private double lost;
    private bool reachedMaxRank;

    /// <summary>The truncation must be relative.</summary>
    /// <exception cref="MemoryLimitException">The cores would have more than so many entries.</exception>
    public static Rounded Round(
        TrainEngine engine,
        WideNumber coefficient,
        DeviceTrain[] trains,
        int[] owners,
        SiteWeights sites,
        Truncation truncation,
        double mostEntries
    )
    {
        SeparateProduct product = new(Array.ConvertAll(trains, Normalized), owners);
        double inMean = Math.Max(truncation.Relative, Precision.NoiseFloor(sites.Count) * Math.Sqrt(sites.Bonds));
        double atPoints = truncation.PointFactor > 0 ? truncation.PointFactor * inMean : double.PositiveInfinity;
        product.Choose(inMean, atPoints, truncation.MaxRank, mostEntries, engine.Cancellation);

        WideNumber rms = trains.Aggregate(coefficient, (whole, train) => whole.Times(train.Rms));
        Core[] cores = product.Assemble();
        cores[^1] = cores[^1].Scaled(rms.Mantissa);
        DeviceTrain result = engine.Upload(
            new BalancedTrain(cores, rms.Exponent),
            Math.Abs(rms.Mantissa),
            LeftBoundOf(trains)
        );
        return new Rounded(result, rms.Abs().Times(Math.Sqrt(product.lost)), default, product.reachedMaxRank);
    }

    private static double LeftBoundOf(DeviceTrain[] trains) =>
        trains.Aggregate(Math.Sqrt(2), (bound, train) => bound * train.LeftBound * Math.Sqrt(2));

    /// <summary>The cores of a train with an RMS value of 1.</summary>
    private static Core[] Normalized(DeviceTrain train)
    {
        Core[] cores = train.Download().Cores;
        cores[^1] = cores[^1].Scaled(train.Size > 0 ? 1 / (train.Size * train.Sites.RmsPerNorm) : 1);
        return cores;
    }

    /// <summary>The errors allowed are relative to the RMS value, and at a point to the largest value.</summary>
    private void Choose(double inMean, double atPoints, int maxRank, double mostEntries, CancellationToken cancellation)
    {
        double[] shares = SharesOfBonds();
        int most = (int)Math.Min(maxRank, Math.Sqrt(mostEntries));
        int[] passed = new int[factors.Length];
        double entries = 0;
        states.Add([new int[factors.Length]]);
        foreach ((int owner, double share) in owners.Zip(shares))
        {
            cancellation.ThrowIfCancellationRequested();
            Loss allowed = new(share * inMean * inMean, Math.Sqrt(share) * atPoints);
            int mode = factors[owner][passed[owner]++].Mode;
            (int[][] kept, Loss loss) = StatesAt(passed, allowed, most);
            entries += (double)states[^1].Length * mode * kept.Length;
            if (entries > mostEntries || (kept.Length == most && most < maxRank))
            {
                throw new MemoryLimitException();
            }

            reachedMaxRank |= kept.Length == maxRank && !loss.IsWithin(allowed);
            lost += loss.Square;
            states.Add(kept);
        }
    }

    /// <summary>The widest bonds get more of the squared error, since that is where it saves most.</summary>
    private double[] SharesOfBonds()
    {
        int[] passed = new int[factors.Length];
        double[] logWidths = new double[owners.Length];
        double logWidth = 0;
        foreach ((int site, int owner) in owners.Index())
        {
            Core core = factors[owner][passed[owner]++];
            logWidth += Math.Log((double)core.RightRank / core.LeftRank);
            logWidths[site] = logWidth;
        }

        double widest = logWidths.Max();
        double[] widths = Array.ConvertAll(logWidths, log => Math.Exp(log - widest));
        double total = widths.Sum();
        return Array.ConvertAll(widths, width => (0.2 / widths.Length) + (0.8 * width / total));
    }

    /// <summary>The cores of the states chosen.</summary>
    private Core[] Assemble()
    {
        int[] passed = new int[factors.Length];
        Core[] cores = new Core[owners.Length];
        foreach ((int site, int owner) in owners.Index())
        {
            // The other factors' indices pass through unchanged.
            Core own = factors[owner][passed[owner]++];
            Core core = new(states[site].Length, own.Mode, states[site + 1].Length);
            ILookup<int[], int> rights = Enumerable
                .Range(0, core.RightRank)
                .ToLookup(right => states[site + 1][right], new SameBut(owner));
            foreach ((int left, int[] state) in states[site].Index())
            {
                foreach (int right in rights[state])
                {
                    for (int digit = 0; digit < own.Mode; digit++)
                    {
                        core[left, digit, right] = own[state[owner], digit, states[site + 1][right][owner]];
                    }
                }
            }

            cores[site] = core;
        }

        return cores;
    }

    private (int[][] Kept, Loss Lost) StatesAt(int[] passed, Loss allowed, int most)
    {
        int[][] kept = [new int[factors.Length]];
        Loss[] keptSizes = [new Loss(1, 1)];
        Loss dropped = default;
        int[] open = [.. Enumerable.Range(0, factors.Length).Where(at => sizes[at][passed[at]].Squares.Length > 1)];
        foreach ((int step, int factor) in open.Index())
        {
            BondSizes own = sizes[factor][passed[factor]];
            int rank = own.Squares.Length;
            Loss SizeOf(int pair) => keptSizes[pair / rank].Times(own.Squares[pair % rank], own.Peaks[pair % rank]);

            bool isLast = step == open.Length - 1;
            double share = isLast ? 1 : EarlyShare * (step + 1) / open.Length;
            int[] pairs = [.. Enumerable.Range(0, kept.Length * rank)];
            Array.Sort(Array.ConvertAll(pairs, pair => -SizeOf(pair).Over(allowed)), pairs);
            int count = pairs.Length;
            while (count > 1 && (count > most || dropped.Plus(SizeOf(pairs[count - 1])).Over(allowed) <= share))
            {
                dropped = dropped.Plus(SizeOf(pairs[--count]));
            }

            int[] StateOf(int pair)
            {
                int[] state = [.. kept[pair / rank]];
                state[factor] = pair % rank;
                return state;
            }

            kept = Array.ConvertAll(pairs[..count], StateOf);
            keptSizes = Array.ConvertAll(pairs[..count], SizeOf);
        }

        return (kept, dropped);
    }

    /// <summary>A mean square and a largest size, relative to the product's.</summary>
    private readonly record struct Loss(double Square, double Peak)
    {
        public Loss Times(double square, double peak) => new(Square * square, Peak * peak);

        public Loss Plus(Loss other) => new(Square + other.Square, Peak + other.Peak);

        public double Over(Loss allowed) => Math.Max(Square / allowed.Square, Peak / allowed.Peak);

        public bool IsWithin(Loss allowed) => Over(allowed) <= 1;
    }

    /// <summary>Compares states in all factors but one.</summary>
    private sealed class SameBut(int factor) : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? x, int[]? y) =>
            x.AsSpan(0, factor).SequenceEqual(y.AsSpan(0, factor))
            && x.AsSpan(factor + 1).SequenceEqual(y.AsSpan(factor + 1));

        public int GetHashCode(int[] state)
        {
            int hash = 0;
            for (int index = 0; index < state.Length; index++)
            {
                hash = (hash * 131) + (index == factor ? 0 : state[index]);
            }

            return hash;
        }
    }
}
