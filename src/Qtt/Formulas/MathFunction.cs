using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Qtt.Formulas;

/// <summary>A function of the formula language: on a number, on a vector of numbers, and on an interval.</summary>
internal sealed class MathFunction(
    string name,
    Func<double, double> scalar,
    Func<Interval, Interval>? enclose = null,
    BatchFunction? vectorized = null
)
{
    public static MathFunction Exp { get; } = new("exp", Math.Exp, vectorized: TensorPrimitives.Exp);

    public static MathFunction Log { get; } =
        new("log", Math.Log, x => NonNegative(x).Map(Math.Log)) { BreaksAt = [0] };

    public static MathFunction Sin { get; } =
        new("sin", Math.Sin, x => Wave(x, Math.Sin, Math.PI / 2)) { IsWave = true };

    public static MathFunction Cos { get; } = new("cos", Math.Cos, x => Wave(x, Math.Cos, 0)) { IsWave = true };

    public static MathFunction Abs { get; } =
        new("abs", Math.Abs, x => x.Abs, TensorPrimitives.Abs) { BreaksAt = [0], IsExact = true };

    public static MathFunction Step { get; } =
        new("step", x => Jump(x, below: 0, atZero: 0.5)) { BreaksAt = [0], IsExact = true };

    public static MathFunction Sign { get; } =
        new("sign", x => Jump(x, below: -1, atZero: 0)) { BreaksAt = [0], IsExact = true };

    public static IReadOnlyList<MathFunction> All { get; } =
    [
        Exp,
        Log,
        Sin,
        Cos,
        Abs,
        Step,
        Sign,
        new("sqrt", Math.Sqrt, x => NonNegative(x).Map(Math.Sqrt), TensorPrimitives.Sqrt) { BreaksAt = [0] },
        new("tan", Math.Tan, Tangent) { HasPoles = true },
        new("asin", Math.Asin, x => x.Within(-1, 1).Map(Math.Asin)) { BreaksAt = [-1, 1] },
        new("acos", Math.Acos, x => x.Within(-1, 1).Map(Math.Acos)) { BreaksAt = [-1, 1] },
        new("atan", Math.Atan),
        new("sinh", Math.Sinh),
        new("cosh", Math.Cosh, x => x.Abs.Map(Math.Cosh)),
        new("tanh", Math.Tanh),
        new("erf", x => double.IsNaN(x) ? x : SpecialFunctions.Erf(x)),
    ];

    public string Name { get; } = name;

    public Func<double, double> Scalar { get; } = scalar;

    public Func<Interval, Interval> Enclose { get; } = enclose ?? (x => x.Map(scalar));

    /// <summary>The arguments at which it has a kink, a jump or a branch point.</summary>
    public double[] BreaksAt { get; private init; } = [];

    /// <summary>Whether it only oscillates, and so hides nothing that its argument does not.</summary>
    public bool IsWave { get; private init; }

    /// <summary>Whether its result is never rounded.</summary>
    public bool IsExact { get; private init; }

    private bool HasPoles { get; init; }

    /// <summary>Whether it has a kink, a jump, a pole or a branch point on an interval, the ends included.</summary>
    public bool BreaksIn(Interval x) => Array.Exists(BreaksAt, x.Contains) || (HasPoles && !Enclose(x).IsBounded);

    public void Apply(ReadOnlySpan<double> arguments, Span<double> values)
    {
        if (vectorized is not null)
        {
            vectorized(arguments, values);
            return;
        }

        for (int index = 0; index < arguments.Length; index++)
        {
            values[index] = Scalar(arguments[index]);
        }
    }

    /// <summary>1 above zero. NaN stays NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Jump(double x, double below, double atZero) =>
        x switch
        {
            > 0 => 1,
            < 0 => below,
            _ => x + atZero,
        };

    private static Interval NonNegative(Interval x) => x.Within(0, double.PositiveInfinity);

    private static Interval Wave(Interval x, Func<double, double> wave, double crest)
    {
        if (!x.IsBounded)
        {
            return new Interval(-1, 1, true);
        }

        Interval ends = x.Map(wave);
        double low = Meets(x, crest + Math.PI, Math.Tau) ? -1 : ends.Low;
        double high = Meets(x, crest, Math.Tau) ? 1 : ends.High;
        return new Interval(low, high, x.Undefined);
    }

    private static Interval Tangent(Interval x)
    {
        if (!x.IsBounded)
        {
            return Interval.Unknown;
        }

        // No double is an odd multiple of π/2, so a pole is unbounded but never undefined.
        return Meets(x, Math.PI / 2, Math.PI) ? Interval.Unknown with { Undefined = x.Undefined } : x.Map(Math.Tan);
    }

    private static bool Meets(Interval x, double phase, double period) =>
        x.Width > 0 && Math.Ceiling((x.Low - phase) / period) <= (x.High - phase) / period;
}
