using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Fitting;
using Qtt.Polynomials;
using Qtt.Problems;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// Chooses the degrees for multiscale interpolation. After some sites, the digits still to come move the argument only
/// within a window, and the narrower that is, the lower the degree that the function needs on it.
/// </summary>
internal sealed class RidgeLevels
{
    // A degree is chosen again once the window has narrowed to this share.
    private const double Narrowing = 0.75;

    private const int SamplesWorthThreads = 1 << 14;

    private readonly int threads = 1;
    private readonly Profile profile;
    private readonly SiteSum sum;
    private readonly double tolerance;
    private readonly double size;
    private readonly long mostSamples;

    /// <summary>The same degree at every site, as in Lindsey's constructions.</summary>
    public RidgeLevels(Profile profile, SiteSum sum, int degree)
    {
        this.profile = profile;
        this.sum = sum;
        Degrees = [.. sum.Reach.Select(reach => reach > 0 ? degree : 0)];
        Prefixes = Extended([sum.Mean], 0);
    }

    /// <summary>The lowest degrees that keep each interpolation within the tolerance.</summary>
    public RidgeLevels(
        Profile profile,
        SiteSum sum,
        ChebyshevFit whole,
        int degree,
        double tolerance,
        bool withHead,
        int threads
    )
        : this(profile, sum, degree)
    {
        this.tolerance = tolerance;
        this.threads = threads;
        size = whole.Size;
        mostSamples = (64L * degree) + (1 << 18);
        if (withHead)
        {
            GrowHead(degree);
        }

        // Where the degree does not fall with the window, as beside a singularity, the head would be a huge matrix.
        double[]? afterHead = Envelope(Prefixes, Head, (int)LikelyDegree(Head, degree), degree);
        if (afterHead is null && Head > 1)
        {
            Head = 1;
            Prefixes = Extended([sum.Mean], 0);
        }

        LowerDegrees(whole.Coefficients[..(degree + 1)], afterHead);
    }

    /// <summary>The number of leading sites that are sampled and not interpolated.</summary>
    public int Head { get; private set; } = 1;

    /// <summary>The argument's mean for each choice of the head's digits, the first site's varying fastest.</summary>
    public double[] Prefixes { get; private set; }

    /// <summary>The degree on the window that each site and those after it span.</summary>
    public int[] Degrees { get; }

    /// <summary>The RMS level of the round-off in the function's values.</summary>
    public double Noise { get; private set; }

    /// <summary>
    /// The first bond that is likely to have both more prefixes and more nodes than a rank, if any is.
    /// </summary>
    public static int? BondAbove(SiteSum sum, int wholeDegree, int rank)
    {
        double prefixes = 1;
        for (int bond = 1; bond < sum.Grid.SiteCount; bond++)
        {
            prefixes *= sum.Grid.ModeSizes[bond - 1];
            if (prefixes > rank && wholeDegree * sum.Reach[bond] > rank * sum.Reach[0])
            {
                return bond;
            }
        }

        return null;
    }

    /// <summary>The function at the same nodes of a window around each centre, one window after another.</summary>
    public double[] Sample(double[] centres, int site, double[] nodes)
    {
        Interval range = profile.Range;
        double[] arguments = new double[Core.CheckedCount(centres.Length, 1, nodes.Length)];
        for (int window = 0; window < centres.Length; window++)
        {
            for (int node = 0; node < nodes.Length; node++)
            {
                double argument = centres[window] + (sum.Reach[site] * nodes[node]);
                arguments[(window * nodes.Length) + node] = Math.Clamp(argument, range.Low, range.High);
            }
        }

        return profile.Sample(arguments, threads);
    }

    private double LikelyDegree(int site, int wholeDegree) => 8 + (wholeDegree * sum.Reach[site] / sum.Reach[0]);

    /// <summary>
    /// While there are fewer prefixes than nodes there is nothing to compress, so those sites are sampled directly.
    /// </summary>
    private void GrowHead(int wholeDegree)
    {
        while (Head < sum.Grid.SiteCount - 1)
        {
            double prefixes = (double)Prefixes.Length * sum.Grid.ModeSizes[Head];
            double nodes = LikelyDegree(Head + 1, wholeDegree);
            bool incompressible = prefixes <= 2 * nodes;
            bool affordable = prefixes * nodes <= (8.0 * wholeDegree) + 1024;
            if (!incompressible || !affordable)
            {
                return;
            }

            Prefixes = Extended(Prefixes, Head);
            Head++;
        }
    }

    /// <summary>
    /// Follows the narrowing windows from the envelope on the whole range, and that after the head if there is one.
    /// </summary>
    private void LowerDegrees(double[] envelope, double[]? afterHead)
    {
        int degree = envelope.Length - 1;
        double reachOfEnvelope = sum.Reach[0];
        double reachOfDegree = sum.Reach[0];
        for (int site = Head; site < Degrees.Length - 1; site++)
        {
            double reach = sum.Reach[site];
            if (site == Head || reach < Narrowing * reachOfDegree)
            {
                reachOfDegree = reach;
                degree = Math.Min(degree, DegreeOnPart(envelope, reach / reachOfEnvelope));
                double[]? sampled = site == Head ? afterHead : EnvelopeIfWorthwhile(site, degree);
                if (sampled is not null)
                {
                    envelope = sampled;
                    reachOfEnvelope = reach;
                    degree = Math.Min(degree, sampled.Length - 1);
                }
            }

            Degrees[site] = reach > 0 ? degree : 0;
        }
    }

    /// <summary>
    /// Sampling finds a lower degree than the bound, but costs more than it saves once the windows are many.
    /// </summary>
    private double[]? EnvelopeIfWorthwhile(int site, int bound)
    {
        double windows = 2 * sum.Reach[0] / sum.Reach[site];
        bool worthwhile = bound > 24 && windows <= 16 + (bound / 16.0 * (bound / 16.0));
        return worthwhile ? Envelope(Covering(site, (int)windows), site, bound / 2, bound) : null;
    }

    private double[] Extended(double[] prefixes, int site)
    {
        IEnumerable<int> digits = Enumerable.Range(0, sum.Grid.ModeSizes[site]);
        return [.. digits.SelectMany(digit => prefixes.Select(prefix => prefix + sum[site, digit]))];
    }

    /// <summary>The centres of windows that overlap by half and cover the whole range.</summary>
    private double[] Covering(int site, int gaps)
    {
        double farthest = sum.Reach[0] - sum.Reach[site];
        return [.. Enumerable.Range(0, gaps + 1).Select(index => sum.Mean + (farthest * ((2.0 * index / gaps) - 1)))];
    }

    /// <summary>
    /// The largest size of each Chebyshev coefficient over the windows, chopped; null if that takes more than the known
    /// degree, or too many samples.
    /// </summary>
    private double[]? Envelope(double[] centres, int site, int guess, int known)
    {
        int lowest = Math.Max(16, (int)BitOperations.RoundUpToPowerOf2((uint)guess));
        long highest = Math.Max(32, 3L * known);
        for (int degree = lowest; degree <= highest && (long)degree * centres.Length <= mostSamples; degree *= 2)
        {
            double[] values = Sample(centres, site, ChebyshevNodes.Lobatto(degree));
            double[] envelope = new double[degree + 1];
            double[] tails = new double[centres.Length];
            Threads.Split(centres.Length, 1, values.Length < SamplesWorthThreads ? 1 : threads, (first, count) =>
            {
                double[] own = new double[envelope.Length];
                for (int window = first; window < first + count; window++)
                {
                    double[] coefficients = ChebyshevNodes.FromLobatto(values.AsSpan(window * own.Length, own.Length));
                    TensorPrimitives.MaxMagnitude<double>(own, coefficients, own);
                    tails[window] = Statistics.Length(coefficients.AsSpan(((own.Length - 1) * 7 / 8) + 1));
                }

                lock (envelope)
                {
                    TensorPrimitives.MaxMagnitude<double>(envelope, own, envelope);
                }
            });

            if (Chop.Degree(envelope, tolerance, size, profile.Noise) is int chopped)
            {
                // White noise puts an eighth of twice its variance into the last eighth of the coefficients.
                Noise = site == Head ? 2 * Statistics.Rms(tails) : Noise;
                return envelope[..(chopped + 1)];
            }
        }

        return null;
    }

    /// <summary>A degree that suffices on any part of a window with this share of its width.</summary>
    private int DegreeOnPart(double[] envelope, double share)
    {
        double allowed = Math.Max(tolerance, Precision.Epsilon * size);
        int block = 1 + (envelope.Length / 32);
        int degree = 0;
        for (int start = 0; start < envelope.Length; start += block)
        {
            int end = Math.Min(envelope.Length, start + block);
            double weight = Summed.Magnitudes(envelope.AsSpan(start..end));
            if (weight > 0)
            {
                degree = Math.Max(degree, DegreeOfPolynomialOnPart(end - 1, share, allowed / (4 * weight)));
            }
        }

        return degree;
    }

    /// <summary>
    /// The same for T(i) alone. Coefficient j on the part is at most 2·(share/2)^j/j! times the j-th derivative, which
    /// is at most Π (i² − l²)/(2l + 1) over l below j (Markov).
    /// </summary>
    private static int DegreeOfPolynomialOnPart(int i, double share, double allowed)
    {
        double logAllowed = Math.Log(allowed);
        double logBound = 0;
        for (int j = 0; j < i; j++)
        {
            double factor = share / 2 * (i - j) * (i + j) / ((2.0 * j) + 1) / (j + 1);
            logBound += Math.Log(factor);
            if (logBound <= logAllowed && factor < 0.5)
            {
                return j;
            }
        }

        return i;
    }
}
