using System.Numerics.Tensors;

namespace Qtt.Operators;

/// <summary>The mean of the moments of random sites, and how far its density may be from that of all sites.</summary>
internal sealed class SiteSample(Resolvent resolvent, Interval energies, double siteCount)
{
    // The spread is measured at so many energies.
    private const int Probes = 1024;

    // The stated error is so many standard errors, in the mean and at the worst energy.
    private const double InMean = 2;
    private const double AtWorst = 4;

    // Sites of a kind that no draw has met may still be about this many draws' worth.
    private const double UnseenDraws = 2;

    private readonly double[] probes =
    [
        .. Enumerable.Range(0, Probes).Select(probe => energies.Low + (energies.Width * (probe + 0.5) / Probes)),
    ];

    private readonly double[] sums = new double[Probes];
    private readonly double[] squares = new double[Probes];
    private double[] moments = [];
    private Norms ofRuns;

    public int Count { get; private set; }

    /// <summary>Whether it has every site, each once.</summary>
    public bool IsWhole => Count == siteCount;

    public Norms Noise { get; private set; }

    public double[] Moments => Array.ConvertAll(moments, sum => sum / Count);

    public double Rms => Statistics.Rms(sums) / Count;

    public Norms Error
    {
        get
        {
            if (IsWhole)
            {
                return ofRuns.Times(1.0 / Count);
            }

            double[] standard =
            [
                .. sums.Zip(squares, (sum, square) => Math.Sqrt(Math.Max(0, square - (sum * sum / Count))) / Count),
            ];
            Norms seen = new(new(InMean * Statistics.Rms(standard)), new(AtWorst * standard.Max()));
            Norms unseen = new(new(Rms), new(sums.Max() / Count));
            return seen + ((unseen.Times(UnseenDraws) + ofRuns).Times(1.0 / Count));
        }
    }

    public void Add(MomentRun site)
    {
        double[] own = site.Moments;
        double[] density = new double[Probes];
        resolvent.Densities(own, probes, density);
        TensorPrimitives.Add<double>(sums, density, sums);
        TensorPrimitives.MultiplyAdd<double>(density, density, squares, squares);
        moments = Count == 0 ? own : [.. moments.Zip(own, (sum, moment) => sum + moment)];
        ofRuns += site.Error;
        Noise = site.Noise;
        Count++;
    }
}
