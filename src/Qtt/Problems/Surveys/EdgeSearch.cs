namespace Qtt.Problems;

/// <summary>
/// Closes in on a black box's jump or kink by its fourth differences, at four calls for each digit. As the steps halve,
/// those of a smooth function fall 16 times, those of a kink twice, and those of a jump not at all.
/// </summary>
/// <param name="sample">Gives the values at grid points.</param>
/// <param name="axis">The points.</param>
internal sealed class EdgeSearch(Func<double[], double[]> sample, Axis axis)
{
    private const int Span = 5;

    // The roughest span stands out if it is so many times as rough as the median one.
    private const double Outstanding = 30;

    // Over two halvings. A jump in the curvature falls 16 times, and a smooth function 256 times.
    private const double FallOfSmooth = 60;

    /// <summary>The span of some samples that is far rougher than the rest; null if none is.</summary>
    public static Interval? Suspect(Witnesses samples)
    {
        double[] roughness = RoughnessOf(samples);
        int first = Array.IndexOf(roughness, roughness.Max());
        bool standsOut = roughness[first] > Outstanding * roughness.Order().ElementAt(roughness.Length / 2);
        return standsOut ? new Interval(samples.Arguments[first], samples.Arguments[first + Span - 1]) : null;
    }

    /// <summary>
    /// A window around the edge that is short, or in which it is below the threshold. Null if the function turns out to
    /// be smooth there.
    /// </summary>
    public Interval? Narrowed(Interval window, double threshold, Predicate<Interval> isShort)
    {
        List<double> levels = [];
        double[] span = [.. Halved(Halved([window.Low, window.High]))];
        while (!isShort(window))
        {
            double[] arguments = Halved(span);
            double[] roughness = RoughnessOf(new Witnesses(arguments, sample(arguments)));
            int first = Array.IndexOf(roughness, roughness.Max());
            span = arguments[first..(first + Span)];
            window = new Interval(span[0], span[^1]);
            levels.Add(roughness[first]);
            if (levels is [.., var earlier, _, var latest] && latest < earlier / FallOfSmooth)
            {
                return null;
            }

            if (levels[^1] <= threshold)
            {
                break;
            }
        }

        return window;
    }

    /// <summary>Each span's fourth difference, as it would be if its steps were equal.</summary>
    private static double[] RoughnessOf(Witnesses samples)
    {
        double[] roughness = new double[samples.Values.Length - Span + 1];
        for (int first = 0; first < roughness.Length; first++)
        {
            ReadOnlySpan<double> arguments = samples.Arguments.Slice(first, Span);
            double step = (arguments[^1] - arguments[0]) / (Span - 1);
            double sum = 0;
            for (int node = 0; node < Span; node++)
            {
                double term = samples.Values[first + node];
                for (int other = 0; other < Span; other++)
                {
                    term *= other == node ? 1 : step / (arguments[node] - arguments[other]);
                }

                sum += term;
            }

            roughness[first] = double.IsFinite(sum) ? 24 * Math.Abs(sum) : 0;
        }

        return roughness;
    }

    private double[] Halved(double[] points) =>
        [
            .. points
                .Zip(points[1..], (low, high) => new[] { low, axis.Snap((low / 2) + (high / 2)) })
                .SelectMany(pair => pair),
            points[^1],
        ];
}
