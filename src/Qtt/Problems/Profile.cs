using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Formulas;
using Qtt.Polynomials;

namespace Qtt.Problems;

/// <summary>A function of one real argument on a range, as an expansion sees it.</summary>
internal sealed class Profile(Node expression, Interval range, CancellationToken cancellation)
{
    // Of an argument that is no grid, so many digits are surveyed.
    private const int DigitsOfAnyRange = 44;
    private const int NoisePoints = 24;
    private const int SamplesOfDelegate = 4096;

    // In sizes of a feature, from its centre.
    private static readonly double[] TestOffsets = [-0.3, 0, 0.2];

    private readonly Tape tape = new(expression);
    private RoundOff? roundOff;
    private Survey? survey;
    private double? noise;

    public Interval Range => range;

    public bool IsFormula => expression.IsFormula;

    /// <summary>The argument's points, if it is one variable.</summary>
    public Axis? Line { get; init; }

    /// <summary>The least distance between two values of the argument.</summary>
    public double Resolution { get; init; } = Math.ScaleB(range.Width, -DigitsOfAnyRange);

    /// <summary>For a delegate: where its caller says that it matters.</summary>
    public IReadOnlyList<double> Marked { get; init; } = [];

    /// <summary>For a delegate: the least jump worth placing, relative to its largest value.</summary>
    public double SmallestJump { get; init; } = 1e-11;

    /// <summary>The degree of the first sample from which a series is fitted.</summary>
    public int FirstDegree { get; init; } = 16;

    public long Evaluations => tape.Evaluations;

    public CancellationToken Cancellation => cancellation;

    public Survey Survey => survey ??= RunSurvey();

    /// <summary>A delegate's stated noise, or the RMS value of a formula's round-off where that is as usual.</summary>
    public double Noise =>
        noise ??= IsFormula ? Statistics.TypicalRms([.. Scattered(NoisePoints).Select(NoiseAt)]) : StatedNoise;

    private double StatedNoise => tape.Evaluator is { } own ? own.RelativeNoise * own.Largest : 0;

    public static Profile Of(Func<double, double> function, Interval range)
    {
        Graph graph = new(1);
        Value value = new Evaluator().Apply(Batched.Of(function), graph, [graph.Variable(0)]);
        return new Profile(value.Real!, range, CancellationToken.None);
    }

    /// <summary>A delegate as its survey has seen it, which costs no more calls.</summary>
    public Profile Modelled()
    {
        Graph graph = new(1);
        Evaluator evaluator = new() { RelativeNoise = tape.Evaluator!.RelativeNoise };
        Value model = evaluator.Apply(Batched.Of(Survey.Model!), graph, [graph.Variable(0)]);
        return new(model.Real!, range, cancellation)
        {
            Line = Line,
            Resolution = Resolution,
            survey = Survey,
            noise = Noise,
        };
    }

    /// <summary>The same function on another range.</summary>
    public Profile On(Interval other) => new(expression, other, cancellation);

    /// <summary>A formula's own round-off at an argument. A jump does not count.</summary>
    public double NoiseAt(double argument)
    {
        roundOff ??= new RoundOff(tape);
        double error = Line is { HasExactPoints: true } ? 0 : Precision.Epsilon * Math.Abs(argument);
        double found = roundOff.At([argument], [error]);
        if (roundOff.Overflowed || tape.HasDelegate)
        {
            return Math.Max(StatedNoise, SampledNoise.Around(argument, Probe));
        }

        return roundOff.WasAtJump ? 0 : found;
    }

    /// <summary>Values that may not be finite.</summary>
    public double[] Probe(double[] arguments) => Probe(arguments, threads: 1);

    public double[] Probe(double[] arguments, int threads)
    {
        cancellation.ThrowIfCancellationRequested();
        double[] values = new double[arguments.Length];
        Threads.Run(tape.InParts(arguments, values, threads));
        return values;
    }

    public double[] Sample(double[] arguments, int threads = 1)
    {
        double[] values = Probe(arguments, threads);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        if (bad >= 0)
        {
            throw new MethodRefusedException(
                $"an expansion needs its function on the whole range {range} of its argument, but it is {values[bad]} where that is {arguments[bad]}",
                $"{Setting.Method.At(BuildMethod.Cross)}"
            );
        }

        return values;
    }

    /// <summary>A rough RMS value over the range.</summary>
    public double Rms() => Statistics.Rms(AtNodes(ChebyshevNodes.Gauss(127)));

    /// <summary>The largest size on a coarse sample; NaN or ∞ if a value is.</summary>
    public double Size() => Math.Abs(TensorPrimitives.MaxMagnitude<double>(AtNodes(ChebyshevNodes.Lobatto(128))));

    /// <summary>
    /// Arguments on no Chebyshev grid, and some on and beside each of a formula's features, at which to test a series.
    /// </summary>
    public double[] TestPoints() => [.. Scattered(12), .. IsFormula ? Survey.Features.SelectMany(Beside) : []];

    private IEnumerable<double> Scattered(int count) =>
        Enumerable.Range(1, count).Select(index => range.Low + (range.Width * (index * Math.Sqrt(2) % 1)));

    private IEnumerable<double> Beside(Feature feature) =>
        TestOffsets
            .Select(offset => feature.Centre[0] + (offset * feature.Size * range.Width))
            .Select(argument => Math.Clamp(argument, range.Low, range.High));

    private double[] AtNodes(double[] nodes) => Probe(ChebyshevNodes.On(range, nodes));

    private Survey RunSurvey()
    {
        if (IsFormula)
        {
            return FormulaSurvey.Run(expression, range, Resolution, cancellation);
        }

        Axis points = Line ?? new Axis(range.Low, range.High, DigitsOfAnyRange);
        return DelegateSurvey.Run(Probe, tape.Evaluator!, points, Marked, SmallestJump, SamplesOfDelegate);
    }
}
