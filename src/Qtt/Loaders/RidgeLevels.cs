using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Fitting;
using Qtt.Inspection;
using Qtt.Polynomials;
using Qtt.Trains;

namespace Qtt.Loaders;

/// <summary>
/// Chooses the degrees for multiscale interpolation. After some sites, the digits still to come move the argument only
/// within a window, and the narrower that is, the lower the degree that the function needs on it.
/// </summary>
internal sealed class RidgeLevels
{
    // A degree is chosen again once the window has narrowed to this share.
    private const double Narrowing = 0.75;

    private readonly Profile profile;
    private readonly SiteSum sum;
    private readonly double tolerance, size;
    private readonly long mostSamples;

    /// <summary>The same degree at every site, as in Lindsey's constructions.</summary>
    public RidgeLevels(Profile profile, SiteSum sum, int degree)
    {
        (this.profile, this.sum) = (profile, sum);
        Degrees = [.. sum.Reach.Select(reach => reach > 0 ? degree : 0)];
        Prefixes = Extended([sum.Mean], 0);
    }

    /// <summary>The lowest degrees that keep each interpolation within the tolerance.</summary>
    public RidgeLevels(Profile profile, SiteSum sum, ChebyshevFit whole, int degree, double tolerance, bool withHead)
        : this(profile, sum, degree)
    {
        (this.tolerance, size, mostSamples) = (tolerance, whole.Size, (64L * degree) + (1 << 18));

        // While there are fewer prefixes than nodes there is nothing to compress, so those sites are sampled directly.
        double Likely(int site) => 8 + (degree * sum.Reach[site] / sum.Reach[0]);
        while (withHead && Head < sum.Grid.SiteCount - 1 && (double)Prefixes.Length * sum.Grid.ModeSizes[Head] is var count
            && count <= 2 * Likely(Head + 1) && count * Likely(Head + 1) <= (8.0 * degree) + 1024)
        {
            Prefixes = Extended(Prefixes, Head++);
        }

        // Where the degree does not fall with the window, as beside a singularity, the head would be a huge matrix.
        double[]? first = Envelope(Prefixes, Head, (int)Likely(Head), degree);
        if (first is null && Head > 1)
        {
            (Head, Prefixes) = (1, Extended([sum.Mean], 0));
        }

        (double[] envelope, double reach) = (whole.Coefficients[..(degree + 1)], sum.Reach[0]);
        for (int site = Head, chosen = 0; site < Degrees.Length - 1; site++)
        {
            if (site == Head || sum.Reach[site] < Narrowing * sum.Reach[chosen])
            {
                chosen = site;
                degree = Math.Min(degree, DegreeOnPart(envelope, sum.Reach[site] / reach));

                // Sampling finds a lower degree than that bound, but costs more than it saves once the windows are many.
                double windows = 2 * sum.Reach[0] / sum.Reach[site];
                double[]? sampled = site == Head ? first
                    : degree > 24 && windows <= 16 + (degree / 16.0 * (degree / 16.0)) ? Envelope(Covering(site, (int)windows), site, degree / 2, degree)
                    : null;
                (envelope, reach, degree) = sampled is null ? (envelope, reach, degree) : (sampled, sum.Reach[site], Math.Min(degree, sampled.Length - 1));
            }

            Degrees[site] = sum.Reach[site] > 0 ? degree : 0;
        }
    }

    /// <summary>The number of leading sites that are sampled and not interpolated.</summary>
    public int Head { get; } = 1;

    /// <summary>The argument's mean for each choice of the head's digits, the first site's varying fastest.</summary>
    public double[] Prefixes { get; }

    /// <summary>The degree on the window that each site and those after it span.</summary>
    public int[] Degrees { get; }

    /// <summary>The RMS level of the round-off in the function's values.</summary>
    public double Noise { get; private set; }

    /// <summary>The function at the same nodes of a window around each centre, one window after another.</summary>
    public double[] Sample(double[] centres, int site, double[] nodes)
    {
        Interval range = profile.Range;
        double[] arguments = new double[Core.CheckedCount(centres.Length, 1, nodes.Length)];
        for (int window = 0; window < centres.Length; window++)
        {
            for (int node = 0; node < nodes.Length; node++)
            {
                arguments[(window * nodes.Length) + node] = Math.Clamp(centres[window] + (sum.Reach[site] * nodes[node]), range.Low, range.High);
            }
        }

        return profile.Sample(arguments);
    }

    private double[] Extended(double[] prefixes, int site) =>
        [.. Enumerable.Range(0, sum.Grid.ModeSizes[site]).SelectMany(digit => prefixes.Select(prefix => prefix + sum[site, digit]))];

    /// <summary>The centres of windows that overlap by half and cover the whole range.</summary>
    private double[] Covering(int site, int gaps) => [.. Enumerable.Range(0, gaps + 1).Select(index => sum.Mean + ((sum.Reach[0] - sum.Reach[site]) * ((2.0 * index / gaps) - 1)))];

    /// <summary>The largest size of each Chebyshev coefficient over the windows, chopped; null if that takes more than the known degree, or too many samples.</summary>
    private double[]? Envelope(double[] centres, int site, int guess, int known)
    {
        for (int degree = Math.Max(16, (int)BitOperations.RoundUpToPowerOf2((uint)guess)); degree <= Math.Max(32, 3L * known) && (long)degree * centres.Length <= mostSamples; degree *= 2)
        {
            double[] values = Sample(centres, site, ChebyshevNodes.Lobatto(degree)), envelope = new double[degree + 1], tails = new double[centres.Length];
            for (int window = 0; window < centres.Length; window++)
            {
                double[] coefficients = ChebyshevNodes.FromLobatto(values.AsSpan(window * (degree + 1), degree + 1));
                TensorPrimitives.MaxMagnitude<double>(envelope, coefficients, envelope);
                tails[window] = Statistics.Length(coefficients.AsSpan((degree * 7 / 8) + 1));
            }

            if (Chop.Degree(envelope, tolerance, size) is int chopped)
            {
                // White noise puts an eighth of twice its variance into the last eighth of the coefficients.
                Noise = site == Head ? 2 * Statistics.Rms(tails) : Noise;
                return envelope[..(chopped + 1)];
            }
        }

        return null;
    }

    /// <summary>
    /// A degree that suffices on any part of a window with this share of its width. Coefficient j there is at most
    /// 2·(share/2)^j/j! times the j-th derivative, which for T(i) is at most Π (i² − l²)/(2l + 1) over l below j (Markov).
    /// </summary>
    private int DegreeOnPart(double[] envelope, double share)
    {
        double allowed = Math.Max(tolerance, Precision.Epsilon * size);
        int block = 1 + (envelope.Length / 32), degree = 0;
        for (int start = 0; start < envelope.Length; start += block)
        {
            int top = Math.Min(envelope.Length, start + block) - 1, j = 0;
            double weight = TensorPrimitives.SumOfMagnitudes<double>(envelope.AsSpan(start..(top + 1))), room = Math.Log(allowed / (4 * weight));
            for (double log = 0; j < top && weight > 0; j++)
            {
                double factor = share / 2 * (top - j) * (top + j) / ((2.0 * j) + 1) / (j + 1);
                log += Math.Log(factor);
                if (log <= room && factor < 0.5)
                {
                    break;
                }
            }

            degree = Math.Max(degree, j);
        }

        return degree;
    }
}
