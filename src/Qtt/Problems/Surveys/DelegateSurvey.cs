using Qtt.Formulas;
using Qtt.Polynomials;

namespace Qtt.Problems;

/// <summary>
/// Surveys a black box along one axis. It samples evenly, then divides each window in which a polynomial does not pass
/// through all that has been seen: at an edge if it finds one, and else in half. It asks for grid points only, since a
/// table has no others.
/// </summary>
internal sealed class DelegateSurvey
{
    private const int Degree = 32;

    // The whole range may try higher degrees, which take a smooth function in fewer calls than pieces do.
    private const int LargestDegree = 256;

    // More open windows than this are noise or a fast wave, or more jumps than a train could hold.
    private const int Crowd = 4096;

    // Two of J jumps at random places fall between the same two of N samples with a chance of J²/2N.
    private const int SamplesPerSquaredJump = 512;
    private const int SamplesOnceRough = 1 << 16;
    private const int MostSamples = 1 << 21;

    // Under a budget, the even samples take this share of the calls that are left.
    private const double ShareOfSamples = 1.0 / 8;

    // The polynomials' share of the tolerance, and the share of a window's values that may be the delegate's round-off.
    private const double ShareOfTolerance = 0.03;
    private const double UsualRoundOff = 1e-13;

    // Noise in the nodes moves their polynomial, and a tail hides single errors, by less than so many times its size.
    private const double GainOfNoise = 30;
    private const double Leeway = 10;

    // So much of a stated noise may show in one coefficient.
    private const double ShareInTail = 0.4;

    // An edge this near the end of a window may be the flank of one beyond it.
    private const double Margin = 1.0 / 16;

    private readonly Func<double[], double[]> sample;
    private readonly Evaluator evaluator;
    private readonly Axis axis;
    private readonly double[] arguments;
    private readonly double[] values;
    private readonly double threshold;
    private readonly List<Piece> pieces = [];
    private readonly List<(double End, Func<double, double> Model)> models = [];
    private double rms;

    private DelegateSurvey(
        Func<double[], double[]> sample,
        Evaluator evaluator,
        Axis axis,
        double[] arguments,
        double tolerance
    )
    {
        // A value that is not finite is then a spike, whose place the check will visit, and refuse.
        this.sample = places => Array.ConvertAll(sample(places), value => double.IsFinite(value) ? value : 0);
        this.evaluator = evaluator;
        this.axis = axis;
        this.arguments = arguments;
        values = this.sample(arguments);
        threshold = ShareOfTolerance * tolerance * Statistics.Rms(values);
    }

    /// <param name="sample">Gives the values at grid points.</param>
    /// <param name="evaluator">Knows the delegate's noise, and the calls that are left.</param>
    /// <param name="axis">The points.</param>
    /// <param name="marked">Points that the caller knows to matter.</param>
    /// <param name="tolerance">The relative error below which nothing is worth following.</param>
    /// <param name="count">The number of even samples to start with.</param>
    public static Survey Run(
        Func<double[], double[]> sample,
        Evaluator evaluator,
        Axis axis,
        IReadOnlyList<double> marked,
        double tolerance,
        int count
    )
    {
        count = evaluator.Budget.Afford(count, ShareOfSamples);
        while (true)
        {
            double[] arguments = [.. Even(axis, count).Concat(marked).Select(axis.Snap).Order()];
            Survey survey = new DelegateSurvey(sample, evaluator, axis, arguments, tolerance).Run();
            double jumps = survey.Features.Count(feature => feature.IsNarrow);
            double wanted = Math.Clamp(SamplesPerSquaredJump * jumps * jumps, SamplesOnceRough, MostSamples);
            wanted = evaluator.Budget.Afford((int)Math.Min(wanted, (double)axis.Count), ShareOfSamples);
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
        List<Window> open = [Whole(range)];
        bool isComplete = true;
        while (open.Count > 0)
        {
            ILookup<bool, Window> bySmoothness = open.ToLookup(window => IsShort(window.Range) || IsSmooth(window));
            Window[] rough = [.. bySmoothness[false]];
            List<Window>? parts = open.Count > Crowd ? null : PartsOf(rough);
            int jumpsLeft = parts is null ? rough.Count(window => LooksLikeAJump(window.Values)) : 0;
            isComplete &= jumpsLeft < Crowd / 4 && (parts is not null || open.Count > Crowd);
            foreach (Window window in parts is null ? open : bySmoothness[true])
            {
                Keep(window);
            }

            open = parts ?? [];
        }

        models.Sort((a, b) => a.End.CompareTo(b.End));
        double[] ends = [.. models.Select(model => model.End)];
        return new Survey(range, pieces, [.. arguments], [.. values])
        {
            IsComplete = isComplete,
            Peak = values.Max(Math.Abs),
            Rms = rms,
            Model = argument => models[Math.Min(ends.Length - 1, Survey.FirstNotBelow(ends, argument))].Model(argument),
        };
    }

    private Window Whole(Interval range)
    {
        Window whole = Sampled([range], Degree)[0];
        int most = evaluator.Budget.Afford(LargestDegree, 1.0 / 2);
        for (int degree = 2 * Degree; degree <= most && IsRoomy(range, degree); degree *= 2)
        {
            if (IsSmooth(whole) || EdgeSearch.Suspect(whole.Own) is not null)
            {
                break;
            }

            whole = Sampled([range], degree)[0];
        }

        return whole;
    }

    /// <summary>Null if the calls have run out. Neighbours share a point, so that no jump falls between them.</summary>
    private List<Window>? PartsOf(Window[] windows)
    {
        IEnumerable<Interval> Parts(Window window)
        {
            Interval range = window.Range;
            bool IsInside(Interval span) => Math.Abs(span.Middle - range.Middle) < (0.5 - Margin) * range.Width;

            Interval? edge =
                EdgeSearch.Suspect(window.Own) is { } span && IsInside(span)
                    ? new EdgeSearch(sample, axis).Narrowed(span, Allowed(window), IsShort)
                    : null;
            double[] cuts = edge is { } found ? [found.Low, found.High] : [axis.Snap(range.Middle)];
            double[] ends = [range.Low, .. cuts, range.High];
            return ends.Zip(ends[1..], (low, high) => new Interval(low, high)).Where(part => part.Width > 0);
        }

        try
        {
            return Sampled([.. windows.SelectMany(Parts)], Degree);
        }
        catch (OutOfCallsException)
        {
            return null;
        }
    }

    private List<Window> Sampled(Interval[] ranges, int degree)
    {
        double[] places = [.. Enumerable.Reverse(ChebyshevNodes.Lobatto(degree))];
        double[] evenly = [.. Enumerable.Range(0, degree + 1).Select(node => (2.0 * node / degree) - 1)];
        double[] NodesOn(Interval range) =>
            Array.ConvertAll(IsRoomy(range, degree) ? places : evenly, place =>
                axis.Snap(range.Middle + (range.Radius * place))
            );

        double[][] nodes = Array.ConvertAll(ranges, NodesOn);
        IEnumerable<double[]> found = sample([.. nodes.SelectMany(own => own)]).Chunk(degree + 1);
        return [.. found.Select((own, index) => new Window(ranges[index], nodes[index], own))];
    }

    private double Grain(Interval window) => Math.Max(axis.Spacing, 2 * Precision.Epsilon * window.Magnitude);

    private bool IsShort(Interval window) => window.Width <= Degree * Grain(window);

    /// <summary>Whether no two of its Chebyshev nodes fall on one grid point.</summary>
    private bool IsRoomy(Interval window, int degree) => window.Width > (degree + 1) * (degree + 1) * Grain(window);

    private double Allowed(Window window)
    {
        double size = window.Values.Max(Math.Abs);
        double stated = ShareInTail * Math.Max(evaluator.Noise, evaluator.RelativeNoise * size);
        return threshold
            + (UsualRoundOff * size)
            + stated
            + (GainOfNoise * SampledNoise.Of(window.Arguments, window.Values));
    }

    /// <summary>Through evenly spaced nodes, only a low degree is safe.</summary>
    private Interpolant PolynomialOf(Window window) => new(window.Own, stride: IsRoomy(window.Range, Degree) ? 1 : 4);

    private bool IsSmooth(Window window)
    {
        Interpolant polynomial = PolynomialOf(window);
        double allowed = Allowed(window);
        bool fitsOwn = IsRoomy(window.Range, Degree)
            ? polynomial.Tail() <= allowed
            : polynomial.Agrees(window.Own, Leeway * allowed);
        return fitsOwn && polynomial.Agrees(new Witnesses(arguments, values).In(window.Range), Leeway * allowed);
    }

    private void Keep(Window window)
    {
        // A break is at the sharpest bend, and a peak at the largest value.
        bool isShort = IsShort(window.Range);
        double[] own = window.Values;
        double Score(int node) => Math.Abs(isShort ? own[node] - own[node - 1] : own[node]);
        double Nearest(double argument) =>
            own[Math.Min(own.Length - 1, Survey.FirstNotBelow(window.Arguments, axis.Snap(argument)))];

        int focus = Enumerable.Range(1, own.Length - 1).MaxBy(Score);
        bool isBreak = isShort && Score(focus) > threshold;
        pieces.Add(new Piece(window.Range, window.Arguments[focus], 1 / window.Range.Width) { IsBreak = isBreak });
        models.Add((window.Range.High, isShort ? Nearest : PolynomialOf(window).At));
        rms = double.Hypot(rms, Statistics.Length(own) * Math.Sqrt(window.Range.Width / axis.Width / own.Length));
    }

    private sealed record Window(Interval Range, double[] Arguments, double[] Values)
    {
        public Witnesses Own => new(Arguments, Values);
    }
}
