using Qtt.Polynomials;

namespace Qtt.Problems;

/// <summary>
/// Surveys a black box along one axis. It samples evenly, then bisects each window in which a polynomial does not pass
/// through all that has been seen. It asks for grid points only, since a table has no others.
/// </summary>
internal sealed class DelegateSurvey
{
    // Every second node carries a polynomial, and the others test it.
    private const int Nodes = 33;

    // More open windows than this are noise or a fast wave, or more jumps than a train could hold.
    private const int Crowd = 4096;

    // Two of J jumps at random places fall between the same two of N samples with a chance of J²/2N.
    private const int SamplesPerSquaredJump = 512;
    private const int SamplesOnceRough = 1 << 16;
    private const int MostSamples = 1 << 21;

    // Noise in the nodes moves their polynomial by less than so many times its size.
    private const double GainOfNoise = 30;

    private static readonly double[] Places = [.. Enumerable.Reverse(ChebyshevNodes.Lobatto(Nodes - 1))];

    private readonly Func<double[], double[]> sample;
    private readonly Axis axis;
    private readonly double[] arguments;
    private readonly double[] values;
    private readonly double threshold;
    private readonly List<Piece> pieces = [];
    private double rms;

    private DelegateSurvey(
        Func<double[], double[]> sample,
        Axis axis,
        double[] arguments,
        double tolerance,
        double noise
    )
    {
        // A value that is not finite is then a spike, whose place the check will visit, and refuse.
        this.sample = places => Array.ConvertAll(sample(places), value => double.IsFinite(value) ? value : 0);
        this.axis = axis;
        this.arguments = arguments;
        values = this.sample(arguments);
        threshold = Math.Max(tolerance * values.Max(Math.Abs), GainOfNoise * noise);
    }

    /// <param name="sample">Gives the values at grid points.</param>
    /// <param name="axis">The points.</param>
    /// <param name="marked">Points that the caller knows to matter.</param>
    /// <param name="tolerance">A step smaller than this share of the largest value is not worth placing.</param>
    /// <param name="noise">The most by which a value may be off.</param>
    /// <param name="count">The number of even samples to start with.</param>
    public static Survey Run(
        Func<double[], double[]> sample,
        Axis axis,
        IReadOnlyList<double> marked,
        double tolerance,
        double noise,
        int count
    )
    {
        while (true)
        {
            double[] arguments = [.. Even(axis, count).Concat(marked).Select(axis.Snap).Order()];
            Survey survey = new DelegateSurvey(sample, axis, arguments, tolerance, noise).Run();
            double jumps = survey.Features.Count(feature => feature.IsNarrow);
            double wanted = Math.Clamp(SamplesPerSquaredJump * jumps * jumps, SamplesOnceRough, MostSamples);
            wanted = Math.Min(wanted, (double)axis.Count);
            if (jumps == 0 || !survey.IsComplete || wanted <= 2 * count)
            {
                return survey;
            }

            count = (int)wanted;
        }
    }

    /// <summary>One point in each of so many equal strata, at places that fall in step with no period.</summary>
    private static IEnumerable<double> Even(Axis axis, int count) =>
        Enumerable
            .Range(0, count)
            .Select(index => axis.Lower + (axis.Width * (index + (index * Math.Sqrt(2) % 1)) / count));

    private static bool LooksLikeAJump(ReadOnlySpan<double> samples)
    {
        double largest = 0;
        double total = 0;
        for (int node = 1; node < samples.Length; node++)
        {
            double step = Math.Abs(samples[node] - samples[node - 1]);
            largest = Math.Max(largest, step);
            total += step;
        }

        return largest > 0.45 * total;
    }

    private Survey Run()
    {
        Interval range = new(axis.Lower, axis.Last);
        List<Interval> open = [range];
        bool isComplete = true;
        while (open.Count > 0)
        {
            double[] places = [.. open.SelectMany(NodesOn)];
            double[] found = sample(places);
            List<Interval> halves = [];
            int jumpsLeft = 0;
            foreach ((int index, Interval window) in open.Index())
            {
                Witnesses own = new(places.AsSpan(index * Nodes, Nodes), found.AsSpan(index * Nodes, Nodes));
                bool isShort = IsShort(window);
                bool isSmooth = !isShort && IsSmooth(window, own);
                if (isSmooth || isShort || open.Count > Crowd)
                {
                    jumpsLeft += !isSmooth && !isShort && LooksLikeAJump(own.Values) ? 1 : 0;
                    Keep(window, own, isShort);
                    continue;
                }

                // The halves share a point, so that no jump falls between them.
                double middle = axis.Snap(window.Middle);
                halves.AddRange(new Interval(window.Low, middle), new Interval(middle, window.High));
            }

            isComplete &= jumpsLeft < Crowd / 4;
            open = halves;
        }

        return new Survey(range, pieces, [.. arguments], [.. values])
        {
            IsComplete = isComplete,
            Peak = values.Max(Math.Abs),
            Rms = rms,
        };
    }

    private double Grain(Interval window) => Math.Max(axis.Spacing, 2 * Precision.Epsilon * window.Magnitude);

    private bool IsShort(Interval window) => window.Width <= (Nodes - 1) * Grain(window);

    /// <summary>Chebyshev nodes, unless two of them would fall on one grid point.</summary>
    private IEnumerable<double> NodesOn(Interval window)
    {
        bool isRoomy = window.Width > Nodes * Nodes * Grain(window);
        return Places.Select(
            (place, node) => axis.Snap(window.Middle + (window.Radius * (isRoomy ? place : Evenly(node))))
        );

        static double Evenly(int node) => (2.0 * node / (Nodes - 1)) - 1;
    }

    private bool IsSmooth(Interval window, Witnesses own)
    {
        // Through evenly spaced nodes, only a low degree is safe.
        int stride = window.Width > Nodes * Nodes * Grain(window) ? 2 : 4;
        Interpolant polynomial = new(own.Arguments, own.Values, stride);
        double allowed = threshold + (GainOfNoise * SampledNoise.Of(own.Arguments, own.Values));
        return polynomial.Agrees(own, allowed)
            && polynomial.Agrees(new Witnesses(arguments, values).In(window), allowed);
    }

    private void Keep(Interval window, Witnesses own, bool isShort)
    {
        // A break is at the sharpest bend, and a peak at the largest value.
        int focus = 0;
        double best = 0;
        for (int node = 1; node < Nodes; node++)
        {
            double score = Math.Abs(isShort ? own.Values[node] - own.Values[node - 1] : own.Values[node]);
            if (score > best)
            {
                best = score;
                focus = node;
            }
        }

        bool isBreak = isShort && best > threshold;
        pieces.Add(new Piece(window, own.Arguments[focus], 1 / window.Width) { IsBreak = isBreak });
        rms = double.Hypot(rms, Statistics.Length(own.Values) * Math.Sqrt(window.Width / axis.Width / Nodes));
    }

    /// <summary>The polynomial through every so many of some points, in barycentric form.</summary>
    private readonly struct Interpolant
    {
        private readonly double[] nodes;
        private readonly double[] heights;
        private readonly double[] weights;

        public Interpolant(ReadOnlySpan<double> arguments, ReadOnlySpan<double> values, int stride)
        {
            int count = ((arguments.Length - 1) / stride) + 1;
            double width = arguments[^1] - arguments[0];
            nodes = new double[count];
            heights = new double[count];
            weights = new double[count];
            for (int node = 0; node < count; node++)
            {
                nodes[node] = arguments[node * stride];
                heights[node] = values[node * stride];
                weights[node] = 1;
                for (int other = 0; other < count; other++)
                {
                    weights[node] *= other == node ? 1 : width / (nodes[node] - arguments[other * stride]);
                }
            }
        }

        public bool Agrees(Witnesses witnesses, double allowed)
        {
            for (int index = 0; index < witnesses.Values.Length; index++)
            {
                if (!(Math.Abs(At(witnesses.Arguments[index]) - witnesses.Values[index]) <= allowed))
                {
                    return false;
                }
            }

            return true;
        }

        private double At(double argument)
        {
            double sum = 0;
            double total = 0;
            double width = nodes[^1] - nodes[0];
            for (int node = 0; node < nodes.Length; node++)
            {
                if (argument == nodes[node])
                {
                    return heights[node];
                }

                double term = weights[node] / weights[0] * (width / (argument - nodes[node]));
                sum += term * (heights[node] - heights[0]);
                total += term;
            }

            return heights[0] + (sum / total);
        }
    }
}
