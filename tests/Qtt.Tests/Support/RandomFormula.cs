using System.Globalization;

namespace Qtt.Tests;

/// <summary>A random formula that is finite everywhere, with the same function written directly in C#.</summary>
internal sealed record RandomFormula(string Text, Func<double[], double> Function)
{
    private static readonly Outer[] Smooth =
    [
        new("sin({0})", Math.Sin),
        new("cos({0})", Math.Cos),
        new("tanh({0})", Math.Tanh),
        new("atan({0})", Math.Atan),
        new("erf({0})", MathNet.Numerics.SpecialFunctions.Erf),
        new("exp(-({0})^2)", t => Math.Exp(-t * t)),
        new("exp(sin({0}))", t => Math.Exp(Math.Sin(t))),
        new("(1/(1+({0})^2))", t => 1 / (1 + (t * t))),
        new("log(2+cos({0}))", t => Math.Log(2 + Math.Cos(t))),
        new("sqrt(1+({0})^2)", t => Math.Sqrt(1 + (t * t))),
        new("({0})^2", t => t * t),
        new("({0})^3", t => t * t * t),
        new("(-{0})", t => -t),
        new("2^tanh({0})", t => Math.Pow(2, Math.Tanh(t))),
        new("cosh(cos({0}))", t => Math.Cosh(Math.Cos(t))),
        new("tan(sin({0}))", t => Math.Tan(Math.Sin(t))),
        new("asin(sin({0})/2)", t => Math.Asin(Math.Sin(t) / 2)),
    ];

    private static readonly Outer[] Rough =
    [
        new("abs({0})", Math.Abs),
        new("step({0}-0.1234567)", t => t - 0.1234567 > 0 ? 1 : 0),
        new("sign({0}+0.7654321)", t => Math.Sign(t + 0.7654321)),
        new("max({0},0.3)", t => Math.Max(t, 0.3)),
        new("exp(-3000*({0}-0.2)^2)", t => Math.Exp(-3000 * (t - 0.2) * (t - 0.2))),
        new("abs({0})^1.5", t => Math.Pow(Math.Abs(t), 1.5)),
    ];

    public static RandomFormula Draw(Random random, int dimensions, int depth, bool rough)
    {
        RandomFormula Part() => Draw(random, dimensions, depth - 1, rough);

        double constant = Math.Round((6 * random.NextDouble()) - 3, 2) + 0.005;
        int axis = random.Next(dimensions);
        int kind = depth == 0 ? random.Next(4) : 2 + random.Next(12);
        if (kind < 4)
        {
            return Leaf(kind, axis, constant);
        }

        RandomFormula a = Part();
        if (kind < 9)
        {
            Outer[] choices = rough && random.Next(4) == 0 ? Rough : Smooth;
            return choices[random.Next(choices.Length)].Of(a);
        }

        RandomFormula b = kind == 9 ? new($"({Number(constant)})", _ => constant) : Part();
        return Combination(random.Next(rough ? 5 : 4), a, b);
    }

    public RandomFormula Times(double scale) => new($"{Number(scale)}*{Text}", x => scale * Function(x));

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private static RandomFormula Leaf(int kind, int axis, double constant) =>
        kind switch
        {
            0 => new($"x{axis + 1}", x => x[axis]),
            1 => new($"({Number(constant)}*x{axis + 1})", x => constant * x[axis]),
            2 => new("sum(x)", x => x.Sum()),
            _ => new("sum(x^2)", Dense.SumOfSquares),
        };

    public static RandomFormula Combination(int kind, RandomFormula a, RandomFormula b) =>
        kind switch
        {
            0 => new($"({a.Text}+{b.Text})", x => a.Function(x) + b.Function(x)),
            1 => new($"({a.Text}-{b.Text})", x => a.Function(x) - b.Function(x)),
            2 => new($"({a.Text}*{b.Text})", x => a.Function(x) * b.Function(x)),
            3 => new($"({a.Text}/(2+sin({b.Text})))", x => a.Function(x) / (2 + Math.Sin(b.Function(x)))),
            _ => new($"min({a.Text},{b.Text})", x => Math.Min(a.Function(x), b.Function(x))),
        };

    /// <summary>A function of one argument, which stands in its form as {0}.</summary>
    private sealed record Outer(string Form, Func<double, double> Function)
    {
        public RandomFormula Of(RandomFormula inner) =>
            new(string.Format(CultureInfo.InvariantCulture, Form, inner.Text), x => Function(inner.Function(x)));
    }
}
