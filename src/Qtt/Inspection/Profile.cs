using System.Numerics.Tensors;
using Qtt.Formulas;
using Qtt.Polynomials;

namespace Qtt.Inspection;

/// <summary>A function of one real argument on a range, as an expansion sees it.</summary>
internal sealed class Profile(Node expression, Interval range, CancellationToken cancellation)
{
    // In sizes of a feature, from its centre.
    private static readonly double[] TestOffsets = [-0.3, 0, 0.2];

    private readonly Tape tape = new(expression);
    private List<Feature>? features;

    public Interval Range => range;

    public long Evaluations => tape.Evaluations;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Narrowest first.</summary>
    public List<Feature> Features => features ??= FindFeatures();

    public static Profile Of(Func<double, double> function, Interval range)
    {
        Graph graph = new(1);
        return new Profile(graph.BlackBox(Batched.Of(function), [graph.Variable(0)]), range, CancellationToken.None);
    }

    /// <summary>The same function on another range.</summary>
    public Profile On(Interval other) => new(expression, other, cancellation);

    /// <summary>Values that may not be finite.</summary>
    public double[] Probe(double[] arguments)
    {
        cancellation.ThrowIfCancellationRequested();
        double[] values = new double[arguments.Length];
        tape.Evaluate(arguments, values);
        return values;
    }

    public double[] Sample(double[] arguments)
    {
        double[] values = Probe(arguments);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        if (bad >= 0)
        {
            throw new MethodRefusedException(
                $"an expansion needs its function on the whole range {range} of its argument, but it is {values[bad]} where that is {arguments[bad]}; try --method cross"
            );
        }

        return values;
    }

    /// <summary>A rough RMS value over the range.</summary>
    public double Rms() => Statistics.Rms(AtNodes(ChebyshevNodes.Gauss(127)));

    /// <summary>The largest size on a coarse sample; NaN or ∞ if a value is.</summary>
    public double Size() => Math.Abs(TensorPrimitives.MaxMagnitude<double>(AtNodes(ChebyshevNodes.Lobatto(128))));

    /// <summary>
    /// Arguments on no Chebyshev grid, and some on and beside each feature, at which to test a series.
    /// </summary>
    public double[] TestPoints()
    {
        double Scattered(int index) => range.Low + (range.Width * (index * Math.Sqrt(2) % 1));

        return [.. Enumerable.Range(1, 12).Select(Scattered), .. Features.SelectMany(Beside)];
    }

    private IEnumerable<double> Beside(Feature feature) =>
        TestOffsets
            .Select(offset => feature.Centre[0] + (offset * feature.Size * range.Width))
            .Select(argument => Math.Clamp(argument, range.Low, range.High));

    private double[] AtNodes(double[] nodes) => Probe(ChebyshevNodes.On(range, nodes));

    private List<Feature> FindFeatures() =>
        range.Width > 0 ? FeatureSearch.Find(expression, [new Axis(range.Low, range.High, 44)], cancellation) : [];
}
