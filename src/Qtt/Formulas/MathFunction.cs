using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Qtt.Formulas;

/// <summary>A function of the formula language: on a number, plain or wide, a vector, an interval and a germ.</summary>
internal sealed class MathFunction(
    string name,
    Func<double, double> scalar,
    Func<Germ, Germ> onGerm,
    Func<Interval, Interval>? enclose = null,
    BatchFunction? vectorized = null
)
{
    public static MathFunction Exp { get; } =
        new("exp", Math.Exp, GermPowers.Exp, vectorized: Elementary.Exp) { Wide = WideReal.Exp, LeavesRange = true };

    public static MathFunction Log { get; } =
        new("log", Math.Log, GermPowers.Log, x => NonNegative(x).Map(Math.Log)) { Wide = x => x.Log(), BreaksAt = [0] };

    public static MathFunction Sin { get; } =
        new("sin", Math.Sin, SmoothGerms.Sin, x => Wave(x, Math.Sin, Math.PI / 2)) { IsWave = true };

    public static MathFunction Cos { get; } =
        new("cos", Math.Cos, SmoothGerms.Cos, x => Wave(x, Math.Cos, 0)) { IsWave = true };

    public static MathFunction Tan { get; } =
        new("tan", Math.Tan, SmoothGerms.Tan, Tangent) { BreaksRepeatedlyIn = x => !Tangent(x).IsBounded };

    public static MathFunction Atan { get; } = new("atan", Math.Atan, SmoothGerms.Atan);

    public static MathFunction Erf { get; } = new("erf", ErrorFunction.Erf, SmoothGerms.Erf);

    public static MathFunction Abs { get; } =
        new("abs", Math.Abs, RoughGerms.Abs, x => x.Abs, TensorPrimitives.Abs)
        {
            Wide = x => x.Abs(),
            BreaksAt = [0],
            IsExact = true,
        };

    public static MathFunction Step { get; } =
        new("step", StepOf, RoughGerms.Step)
        {
            Wide = x => StepOf(x.Nearest()),
            BreaksAt = [0],
            IsExact = true,
        };

    public static MathFunction Sign { get; } =
        new("sign", SignOf, RoughGerms.Sign)
        {
            Wide = x => SignOf(x.Nearest()),
            BreaksAt = [0],
            IsExact = true,
        };

    public static MathFunction Floor { get; } =
        new("floor", Math.Floor, RoughGerms.Floor, vectorized: TensorPrimitives.Floor)
        {
            Wide = WideFunctions.Floor,
            BreaksRepeatedlyIn = x => Math.Ceiling(x.Low) <= x.High,
            IsExact = true,
        };

    public static IReadOnlyList<MathFunction> All { get; } =
    [
        Exp,
        Log,
        Sin,
        Cos,
        Abs,
        Step,
        Sign,
        new("sqrt", Math.Sqrt, SmoothGerms.Sqrt, x => NonNegative(x).Map(Math.Sqrt), TensorPrimitives.Sqrt)
        {
            Wide = x => x.Sqrt(),
            BreaksAt = [0],
        },
        Tan,
        new("asin", Math.Asin, SmoothGerms.Asin, x => x.Within(-1, 1).Map(Math.Asin)) { BreaksAt = [-1, 1] },
        new("acos", Math.Acos, SmoothGerms.Acos, x => x.Within(-1, 1).Map(Math.Acos)) { BreaksAt = [-1, 1] },
        Atan,
        new("sinh", Math.Sinh, SmoothGerms.Sinh) { Wide = WideFunctions.Sinh, LeavesRange = true },
        new("cosh", Math.Cosh, SmoothGerms.Cosh, x => x.Abs.Map(Math.Cosh))
        {
            Wide = WideFunctions.Cosh,
            LeavesRange = true,
        },
        new("tanh", Math.Tanh, SmoothGerms.Tanh),
        Erf,
        Floor,
        new("log1p", Elementary.Log1P, SmoothGerms.Log1P, x =>
            x.Within(-1, double.PositiveInfinity).Map(Elementary.Log1P)
        )
        {
            Wide = WideFunctions.Log1P,
            BreaksAt = [-1],
        },
        new("expm1", Elementary.ExpM1, SmoothGerms.ExpM1) { Wide = WideFunctions.ExpM1, LeavesRange = true },
        new("erfc", ErrorFunction.Erfc, SmoothGerms.Erfc)
        {
            Wide = x => ErrorFunction.WideErfc(x.ToDouble()),
            LeavesRange = true,
        },
        new("gamma", GammaFunction.Gamma, SmoothGerms.Gamma, GammaFunction.Enclose)
        {
            Wide = WideFunctions.Gamma,
            BreaksRepeatedlyIn = GammaFunction.HasPoleIn,
            LeavesRange = true,
        },
        new("lgamma", GammaFunction.Log, SmoothGerms.LogGamma, GammaFunction.EncloseLog)
        {
            Wide = GammaFunction.WideLog,
            BreaksRepeatedlyIn = GammaFunction.HasPoleIn,
        },
        new("besselj0", Bessel.J0, x => SmoothGerms.BesselJ(0, x), x => Bessel.Enclose(0, x)) { IsWave = true },
        new("besselj1", Bessel.J1, x => SmoothGerms.BesselJ(1, x), x => Bessel.Enclose(1, x)) { IsWave = true },
    ];

    public string Name { get; } = name;

    public Func<double, double> Scalar { get; } = scalar;

    public Func<Germ, Germ> OnGerm { get; } = onGerm;

    public Func<Interval, Interval> Enclose { get; } = enclose ?? (x => x.Map(scalar));

    /// <summary>The arguments at which it has a kink, a jump or a branch point.</summary>
    public double[] BreaksAt { get; private init; } = [];

    /// <summary>Whether it only oscillates, and so hides nothing that its argument does not.</summary>
    public bool IsWave { get; private init; }

    /// <summary>Whether its result is never rounded.</summary>
    public bool IsExact { get; private init; }

    /// <summary>Whether its result can overflow or underflow for a modest argument.</summary>
    public bool LeavesRange { get; private init; }

    /// <summary>Whether the digits that an argument loses to underflow can show in the result.</summary>
    public bool MagnifiesZero => this != Abs && BreaksIn(Interval.Point(0));

    /// <summary>The test for breaks that are too many to list.</summary>
    private Func<Interval, bool>? BreaksRepeatedlyIn { get; init; }

    /// <summary>Whether its value, and not only its slope, changes at once at a break.</summary>
    public bool Jumps => this == Step || this == Sign || this == Floor;

    /// <summary>Needed unless it is smooth at zero and never overflows.</summary>
    private Func<WideReal, WideReal>? Wide { get; init; }

    /// <summary>Whether it has a kink, a jump, a pole or a branch point on an interval, the ends included.</summary>
    public bool BreaksIn(Interval x) => Array.Exists(BreaksAt, x.Contains) || BreaksRepeatedlyIn?.Invoke(x) == true;

    public WideReal Apply(WideReal x) => Wide is null ? WideFunctions.Tame(Scalar, x) : Wide(x);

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

    private static double StepOf(double x) => Jump(x, below: 0, atZero: 0.5);

    private static double SignOf(double x) => Jump(x, below: -1, atZero: 0);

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
