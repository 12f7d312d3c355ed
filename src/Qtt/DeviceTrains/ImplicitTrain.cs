using Qtt.Devices;
using Qtt.Trains;

namespace Qtt.DeviceTrains;

/// <summary>
/// A sum of terms seen as one train whose bond joins all their bonds. Its cores are never formed: all that an
/// algorithm may do is multiply a matrix into one. At either end the bond has one index for each term.
/// </summary>
internal sealed class ImplicitTrain
{
    // A norm of 2^this can still be squared.
    private const int LargestGrowth = 400;

    private readonly Workspace workspace;
    private readonly Term[] terms;

    // Vectors of ones close the two ends, so the coefficients go into the cores.
    private readonly TermFactors factors;

    public ImplicitTrain(Workspace workspace, ReadOnlySpan<Term> summands)
    {
        this.workspace = workspace;
        Sites = summands[0].Train.Sites;
        List<Term> present = new(summands.Length);
        long? exponent = null;
        foreach (Term term in summands)
        {
            WideNumber size = term.Scale.Times(term.Size);
            if (size.Sign != 0)
            {
                present.Add(term);
                exponent = Math.Max(exponent ?? long.MinValue, size.Exponent);
            }
        }

        terms = present.Count > 0 ? [.. present] : [summands[0] with { Coefficient = 0 }];
        Exponent = exponent ?? 0;
        double[] LogLengthsOf(int term) => [.. Enumerable.Range(0, Sites.Count).Select(terms[term].LogLeftLength)];

        factors = new(Array.ConvertAll(terms, term => term.Scale), Exponent, Sites.Count, LogLengthsOf);
        foreach (Term term in terms)
        {
            SizeOfTerms = double.Hypot(SizeOfTerms, term.Scale.InUnits(Exponent) * term.Size);
        }

        Size = SizeOfTerms;
    }

    public SiteWeights Sites { get; }

    /// <summary>The terms that are not zero.</summary>
    public ReadOnlySpan<Term> Terms => terms;

    public long Exponent { get; }

    /// <summary>The size of the terms before they cancel.</summary>
    public double SizeOfTerms { get; }

    /// <summary>What sets the level of round-off: that size, until a sweep finds that less has cancelled.</summary>
    public double Size { get; set; }

    /// <summary>The RMS level of one rounding's round-off.</summary>
    public WideNumber Noise => Rms(Precision.NoiseFloor(Sites.Count) * Size * Math.Sqrt(Sites.Bonds));

    public long LargestWidth => Enumerable.Range(0, Sites.Count).Max(site => Width(site, leftward: true));

    /// <summary>A sum's rank is seldom far above that of its largest operand.</summary>
    public int LikelyRank => terms.Max(term => Math.Max(term.Train.MaxRank, term.Factor?.MaxRank ?? 1));

    public bool HasProducts => Array.Exists(terms, term => term.Factor is not null);

    /// <summary>Whether a product may outgrow its factors too far. Each site gives at most √mode.</summary>
    public bool MayOverflow =>
        Sites.TotalShift > LargestGrowth
        && terms.Any(term => Math.Log2(FactorBound(term, Sites.Count - 1)) > LargestGrowth);

    /// <summary>The carry with which a sweep starts, from either end.</summary>
    public DeviceMatrix End => workspace.Ones(1, terms.Length);

    public WideNumber Rms(double norm) => Rms(new WideNumber(norm));

    public WideNumber Rms(WideNumber norm) => norm.Times(new WideNumber(Sites.RmsPerNorm, Exponent));

    /// <summary>How much the part left of a site can stretch a vector on its bond; ∞ if unknown.</summary>
    public double LeftBound(int site)
    {
        double squares = 0;
        foreach (Term term in terms)
        {
            double factor = FactorBound(term, site);
            squares += term.Train.LeftBound * factor * term.Train.LeftBound * factor;
        }

        return Math.Sqrt(squares);
    }

    /// <summary>The logarithm of the greatest length that the functions left of a site reach at a point.</summary>
    public double LogLeftLength(int site)
    {
        double logSquares = double.NegativeInfinity;
        for (int index = 0; index < terms.Length; index++)
        {
            double logLength = terms[index].LogLeftLength(site) + factors.LogBefore(index, site);
            logSquares = Statistics.LogSum(logSquares, 2 * logLength);
        }

        return logSquares / 2;
    }

    /// <summary>The largest rank that a term's train has on the bond left of a site.</summary>
    public int LargestOperandRank(int site)
    {
        int rank = 1;
        foreach (Term term in terms)
        {
            rank = Math.Max(rank, term.Train.Cores[site].LeftRank);
        }

        return rank;
    }

    /// <summary>Where a plain term's indices start on the bond left of a site; −1 if the train is not one.</summary>
    public int StartOf(DeviceTrain train, int site)
    {
        int start = 0;
        foreach (Term term in terms)
        {
            if (term.Train == train && term.Factor is null)
            {
                return start;
            }

            start += term.Train.Cores[site].LeftRank * (term.Factor?.Cores[site].LeftRank ?? 1);
        }

        return -1;
    }

    /// <summary>The size of the bond on which a sweep leaves a site.</summary>
    public long Width(int site, bool leftward)
    {
        long width = 0;
        foreach (Term term in terms)
        {
            int factorRank = term.Factor is null ? 1 : CoreOf(term.Factor, site, leftward).RightRank;
            width += (long)CoreOf(term.Train, site, leftward).RightRank * factorRank;
        }

        return width;
    }

    /// <summary>result[(digit, row), out] = scale·Σ carry[row, in]·core[in, digit, out], in a new matrix.</summary>
    public DeviceMatrix Absorb(in DeviceMatrix carry, int site, bool leftward, double scale = 1)
    {
        DeviceMatrix result = workspace.Allocate((long)Sites.ModeSizes[site] * carry.Rows, Width(site, leftward));
        int entry = 0;
        int exit = 0;
        for (int index = 0; index < terms.Length; index++)
        {
            Term term = terms[index];
            double coefficient = scale * factors[index, site];
            DeviceCore core = CoreOf(term.Train, site, leftward);
            DeviceCore factor = term.Factor is null ? new(0, 1, 1, 1) : CoreOf(term.Factor, site, leftward);
            DeviceMatrix source = carry.ColumnRange(entry, factor.LeftRank * core.LeftRank);
            DeviceMatrix target = result.ColumnRange(exit, factor.RightRank * core.RightRank);
            if (term.Factor is null)
            {
                core.Absorb(workspace, source, target, coefficient);
            }
            else
            {
                AbsorbProduct(source, factor, core, term.Pairing, coefficient / term.FactorWeights[site], target);
            }

            entry += source.Columns;
            exit += target.Columns;
        }

        return result;
    }

    /// <summary>How much a term's factor can add to the stretch left of a site; ∞ if unknown.</summary>
    private static double FactorBound(in Term term, int site)
    {
        if (term.Factor is null)
        {
            return 1;
        }

        bool known = term.HasBoundedFactor && double.IsFinite(term.Train.LeftBound * term.Factor.LeftBound);
        return known ? Math.Exp(term.LogStretchOfFactor(site)) : double.PositiveInfinity;
    }

    private static DeviceCore CoreOf(DeviceTrain train, int site, bool leftward) =>
        leftward ? train.Cores[site].Mirrored : train.Cores[site];

    /// <summary>
    /// One factor at a time: about r_A·r_B·(r_A + r_B) operations a row, where the Kronecker core would take
    /// (r_A·r_B)².
    /// </summary>
    private void AbsorbProduct(
        in DeviceMatrix source,
        in DeviceCore a,
        in DeviceCore b,
        Pairing pairing,
        double scale,
        in DeviceMatrix target
    )
    {
        // partial[(row, a), (t, b')] = Σ_b source[row, (a, b)]·B[b, t, b']
        int rows = source.Rows;
        int width = b.Mode * b.RightRank;
        int digitsAtOnce = b.IsMirrored ? 1 : b.Mode;
        DeviceMatrix partial = workspace.Allocate(rows, (long)a.LeftRank * width);
        Repeat eachIndexOfA = new(a.LeftRank, b.LeftRank * source.ColumnStride, 0, width);
        for (int digit = 0; digit < b.Mode; digit += digitsAtOnce)
        {
            DeviceMatrix slices = b.Slice(digit) with { Columns = digitsAtOnce * b.RightRank };
            DeviceMatrix block = partial.ColumnRange(digit * b.RightRank, slices.Columns);
            workspace.Multiply(source.ColumnRange(0, b.LeftRank), slices, block, 1, 0, eachIndexOfA);
        }

        // target[(s, row), (a', b')] = Σ_a A[a, paired digit, a']·partial[(row, a), (t, b')]
        Repeat eachRow = new(rows, 0, partial.RowStride, target.RowStride);
        for (int pair = 0; pair < pairing.PairCount(b.Mode); pair++)
        {
            DigitPair digits = pairing.Pair(b.Mode, pair);
            DeviceMatrix from = new(partial.Offset + (digits.Second * b.RightRank), a.LeftRank, b.RightRank, width, 1);
            long start = target.RowRange(digits.Result * rows, rows).Offset;
            DeviceMatrix to = DeviceMatrix.Dense(start, a.RightRank, b.RightRank);
            workspace.Multiply(a.Slice(digits.First).Transposed, from, to, scale, digits.Adds ? 1 : 0, eachRow);
        }

        workspace.Release(partial);
    }
}
