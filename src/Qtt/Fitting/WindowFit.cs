using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Polynomials;
using Qtt.Problems;

namespace Qtt.Fitting;

/// <summary>
/// Fits a polynomial of one low degree on each of many windows. A fit stands only if its last coefficients are within
/// the tolerance or are round-off, and it agrees with the survey's witnesses.
/// </summary>
internal sealed class WindowFit(Profile profile, double tolerance, LobattoRule rule)
{
    public const int TailLength = 4;

    // A witness may be off by this many times the tail, which says little of the size of single errors.
    private const double Leeway = 30;

    // Above this share of the values, a tail is not worth explaining by round-off, except beside a pole.
    private const double HighestNoise = 1e-3;

    // A node so much noisier than the others, as beside 0/0, says nothing. So many may be done without.
    private const double Outlier = 300;
    private const int MostOutliers = 4;

    private const double NegligibleShift = 1e-14;

    // In widths of a window, on each side.
    private const double BesidePole = 0.01;
    private const double Overhang = 0.2;

    /// <summary>Each window's Chebyshev coefficients; null where none fit.</summary>
    public double[]?[] Run(IReadOnlyList<Interval> windows)
    {
        double[] arguments = [.. windows.SelectMany(window => ChebyshevNodes.On(window, rule.Nodes))];
        double[] values = profile.Probe(arguments);
        double[]?[] fits = new double[]?[windows.Count];
        for (int index = 0; index < fits.Length; index++)
        {
            Range own = (index * rule.Length)..((index + 1) * rule.Length);
            fits[index] =
                windows[index].Width == 0
                    ? Constant(arguments[own.Start], values[own.Start])
                    : Fit(windows[index], arguments.AsSpan(own), values[own]);
        }

        return fits;
    }

    /// <summary>From the differences to both ends, which are exact in a narrow window.</summary>
    private static double PlaceIn(Interval window, double argument) =>
        (argument - window.Low - (window.High - argument)) / window.Width;

    private static double TailOf(double[] coefficients) => Summed.Magnitudes(coefficients.AsSpan(^TailLength..));

    /// <summary>Far from zero, a narrow window's nodes are rounded by a fair share of it. This undoes that.</summary>
    private void MoveToTrueNodes(Interval window, ReadOnlySpan<double> arguments, double[] values)
    {
        double[] given = [.. values];
        double[] places = Array.ConvertAll(arguments.ToArray(), argument => PlaceIn(window, argument));
        double[] slopes = rule.Slopes(values);
        for (int node = 0; node < rule.Length; node++)
        {
            values[node] -= slopes[node] * (places[node] - rule.Nodes[node]);
        }

        // Each further pass gains as many digits as the first.
        double shift = rule.Degree * rule.Degree * Precision.Epsilon * window.Magnitude / window.Width;
        for (double left = shift * shift; left > NegligibleShift && shift < 0.5; left *= shift)
        {
            double[] coefficients = rule.Coefficients(values);
            for (int node = 0; node < rule.Length; node++)
            {
                values[node] += given[node] - LobattoRule.Sum(coefficients, places[node]);
            }
        }
    }

    /// <summary>Gives some nodes the values that make the highest coefficients least.</summary>
    private void FillIn(double[] values, int[] missing)
    {
        const int Highest = MostOutliers + TailLength;
        foreach (int node in missing)
        {
            values[node] = 0;
        }

        Matrix<double> effects = CreateMatrix.Dense(Highest, missing.Length, (k, index) =>
            rule.ToCoefficients[missing[index], rule.Length - Highest + k]
        );
        Vector<double> tail = CreateVector.Dense(rule.Coefficients(values)[^Highest..]);
        foreach ((int node, double value) in missing.Zip(effects.QR().Solve(tail)))
        {
            values[node] = -value;
        }
    }

    private double[] Constant(double argument, double value) =>
        [double.IsFinite(value) ? value : profile.Sample([argument])[0], .. new double[rule.Degree]];

    private double[]? Fit(Interval window, ReadOnlySpan<double> arguments, double[] values)
    {
        if (profile.Survey.HasBreakIn(window))
        {
            return null;
        }

        bool isAtPole = profile.Survey.HasPoleIn(window.Widened(BesidePole));
        Candidate? candidate = (isAtPole ? FromAround(window) : null) ?? Resolve(window, arguments, values, isAtPole);
        return candidate is { } found && Agrees(window, found.Coefficients, Leeway * found.Allowed)
            ? found.Coefficients
            : null;
    }

    /// <summary>
    /// Nodes crowd at a window's ends, so 0/0 there spoils many of them. In a wider window it spoils one or two.
    /// </summary>
    private Candidate? FromAround(Interval window)
    {
        Interval wider = window.Widened(Overhang);
        double[] arguments = ChebyshevNodes.On(wider, rule.Nodes);
        if (Resolve(wider, arguments, profile.Probe(arguments), isAtPole: true) is not { } around)
        {
            return null;
        }

        double[] values = Array.ConvertAll(rule.Nodes, node =>
            LobattoRule.Sum(around.Coefficients, node * window.Width / wider.Width)
        );
        return around with { Coefficients = rule.Coefficients(values) };
    }

    /// <summary>The interpolant, if its tail is small enough.</summary>
    private Candidate? Resolve(Interval window, ReadOnlySpan<double> arguments, double[] values, bool isAtPole)
    {
        if (!TensorPrimitives.IsFiniteAll<double>(values))
        {
            return null;
        }

        if (window.Magnitude > 16 * window.Width)
        {
            MoveToTrueNodes(window, arguments, values);
        }

        double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(values));
        double[] coefficients = rule.Coefficients(values);
        double allowed = tolerance + (8 * Precision.Epsilon * size);
        double tail = TailOf(coefficients);
        if (tail > allowed && (tail <= HighestNoise * size || isAtPole))
        {
            allowed += Denoise(arguments, values);
            coefficients = rule.Coefficients(values);
            tail = TailOf(coefficients);
        }

        return tail <= allowed ? new Candidate(coefficients, allowed) : null;
    }

    /// <summary>Replaces the values that are mostly round-off, and returns the round-off of the others.</summary>
    private double Denoise(ReadOnlySpan<double> arguments, double[] values)
    {
        if (!profile.IsFormula)
        {
            return 2 * Math.Max(profile.Noise, SampledNoise.Of(arguments, values));
        }

        double[] noises = [.. arguments.ToArray().Select(profile.NoiseAt)];
        double median = noises.Order().ElementAt(rule.Degree / 2);
        double loud = Math.Max(Outlier * median, 10 * tolerance);
        int[] outliers = [.. Enumerable.Range(0, rule.Length).Where(node => noises[node] > loud)];
        if (outliers.Length is > 0 and <= MostOutliers)
        {
            FillIn(values, outliers);
        }

        return noises.Where(noise => noise <= loud).Average();
    }

    private bool Agrees(Interval window, double[] coefficients, double allowed)
    {
        Witnesses witnesses = profile.Survey.WitnessesIn(window);
        for (int index = 0; index < witnesses.Values.Length; index++)
        {
            double argument = witnesses.Arguments[index];
            double gap = Math.Abs(LobattoRule.Sum(coefficients, PlaceIn(window, argument)) - witnesses.Values[index]);
            if (gap > allowed && gap > profile.NoiseAt(argument))
            {
                return false;
            }
        }

        return true;
    }

    private readonly record struct Candidate(double[] Coefficients, double Allowed);
}
