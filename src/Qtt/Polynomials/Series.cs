using System.Collections.Immutable;
using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Polynomials;

namespace Qtt;

/// <summary>The polynomial Σ Coefficients[k]·P(k) of Scale·x + Shift.</summary>
public sealed partial class Series
{
    /// <summary>A series with given coefficients, in x itself.</summary>
    public Series(Basis basis, IEnumerable<double> coefficients)
        : this(basis, coefficients, basis?.Reference.Low ?? 0, basis?.Reference.High ?? 1) { }

    /// <summary>
    /// A series with given coefficients, in the variable that maps [lower, upper] onto the basis's interval: [0, 1] for
    /// Laguerre, else [−1, 1].
    /// </summary>
    public Series(Basis basis, IEnumerable<double> coefficients, double lower, double upper)
    {
        ArgumentNullException.ThrowIfNull(basis);
        ArgumentNullException.ThrowIfNull(coefficients);
        Interval domain = RequireInterval(lower, upper);
        Basis = basis;
        Coefficients = [.. coefficients];
        if (Coefficients.IsEmpty || !Coefficients.All(double.IsFinite))
        {
            throw new QttInputException($"a {basis} series needs at least one coefficient, and all of them finite");
        }

        Scale = basis.Reference.Radius / domain.Radius;
        Shift = basis.Reference.Middle - (Scale * domain.Middle);
    }

    /// <summary>The polynomials.</summary>
    public Basis Basis { get; }

    /// <summary>One for each degree from 0.</summary>
    public ImmutableArray<double> Coefficients { get; }

    /// <summary>The highest degree.</summary>
    public int Degree => Coefficients.Length - 1;

    /// <summary>The slope of the map from x to the polynomials' argument.</summary>
    public double Scale { get; }

    /// <summary>The offset of that map.</summary>
    public double Shift { get; }

    /// <summary>The value at x, by Clenshaw's recursion.</summary>
    public double Evaluate(double x) => Evaluate([x], null)[0];

    internal static Interval RequireInterval(double lower, double upper)
    {
        if (lower >= upper || !double.IsFinite(upper - lower))
        {
            throw new QttInputException($"the interval [{lower}, {upper}] must be finite, with its lower end first");
        }

        return new(lower, upper);
    }

    /// <summary>
    /// The values at many points. <paramref name="peaks"/> gets the largest size that each of the recursion's Y(k) has
    /// on them.
    /// </summary>
    internal double[] Evaluate(ReadOnlySpan<double> points, double[]? peaks, CancellationToken cancellation = default)
    {
        double[] t = Mapped(points);
        double[] next = new double[t.Length];
        double[] afterNext = new double[t.Length];
        for (int k = Degree; k >= 0; k--)
        {
            cancellation.ThrowIfCancellationRequested();
            Step(Basis[k] with { Gamma = Basis[k + 1].Gamma }, Coefficients[k], t, next, afterNext);
            (next, afterNext) = (afterNext, next);
            peaks?[k] = Math.Abs(TensorPrimitives.MaxMagnitude<double>(next));
        }

        return next;
    }

    /// <summary>A bound on each |P(k)| while x stays in the range.</summary>
    internal double[] BasisSizes(Interval range)
    {
        double[] sizes = new double[Degree + 1];
        Array.Fill(sizes, 1);
        double slack = 0.01 / (1.0 + Degree) / (1.0 + Degree);
        if (Basis == Basis.Chebyshev && Mapped([range.Low, range.High]).All(end => Math.Abs(end) <= 1 + slack))
        {
            return sizes;
        }

        double[] t = Mapped(ChebyshevNodes.Covering(range, Degree));
        double[] current = [.. t.Select(_ => 1.0)];
        double[] previous = new double[t.Length];
        for (int k = 0; k < Degree; k++)
        {
            Step(Basis[k], 0, t, current, previous);
            (current, previous) = (previous, current);
            sizes[k + 1] = ChebyshevNodes.CoveringFactor * Math.Abs(TensorPrimitives.MaxMagnitude<double>(current));
        }

        return sizes;
    }

    /// <summary>older ← constant + (α·t + β)·newer − γ·older.</summary>
    private static void Step(Recurrence step, double constant, double[] t, double[] newer, double[] older)
    {
        int index = 0;
        for (; index <= t.Length - Vector<double>.Count; index += Vector<double>.Count)
        {
            Vector<double> factor = (step.Alpha * new Vector<double>(t, index)) + Vector.Create(step.Beta);
            Vector<double> sum = Vector.Create(constant) + (factor * new Vector<double>(newer, index));
            (sum - (step.Gamma * new Vector<double>(older, index))).CopyTo(older, index);
        }

        for (; index < t.Length; index++)
        {
            double factor = (step.Alpha * t[index]) + step.Beta;
            older[index] = constant + (factor * newer[index]) - (step.Gamma * older[index]);
        }
    }

    private double[] Mapped(ReadOnlySpan<double> points) =>
        Array.ConvertAll(points.ToArray(), x => (Scale * x) + Shift);
}
