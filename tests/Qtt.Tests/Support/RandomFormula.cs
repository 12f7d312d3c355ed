using System.Globalization;

namespace Qtt.Tests;

/// <summary>A random formula that is finite everywhere, with the same function written directly in C#.</summary>
internal sealed record RandomFormula(string Text, Func<double[], double> Function)
{
    private static readonly (string Form, Func<double, double> Function)[] Smooth =
    [
        ("sin({0})", Math.Sin), ("cos({0})", Math.Cos), ("tanh({0})", Math.Tanh), ("atan({0})", Math.Atan), ("erf({0})", MathNet.Numerics.SpecialFunctions.Erf),
        ("exp(-({0})^2)", t => Math.Exp(-t * t)), ("exp(sin({0}))", t => Math.Exp(Math.Sin(t))), ("(1/(1+({0})^2))", t => 1 / (1 + (t * t))), ("log(2+cos({0}))", t => Math.Log(2 + Math.Cos(t))),
        ("sqrt(1+({0})^2)", t => Math.Sqrt(1 + (t * t))), ("({0})^2", t => t * t), ("({0})^3", t => t * t * t), ("(-{0})", t => -t), ("2^tanh({0})", t => Math.Pow(2, Math.Tanh(t))),
        ("cosh(cos({0}))", t => Math.Cosh(Math.Cos(t))), ("tan(sin({0}))", t => Math.Tan(Math.Sin(t))), ("asin(sin({0})/2)", t => Math.Asin(Math.Sin(t) / 2)),
    ];

    private static readonly (string Form, Func<double, double> Function)[] Rough =
    [
        ("abs({0})", Math.Abs), ("step({0}-0.1234567)", t => t - 0.1234567 > 0 ? 1 : 0), ("sign({0}+0.7654321)", t => Math.Sign(t + 0.7654321)), ("max({0},0.3)", t => Math.Max(t, 0.3)),
        ("exp(-3000*({0}-0.2)^2)", t => Math.Exp(-3000 * (t - 0.2) * (t - 0.2))), ("abs({0})^1.5", t => Math.Pow(Math.Abs(t), 1.5)),
    ];

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static RandomFormula Draw(Random random, int dimensions, int depth, bool rough)
    {
        RandomFormula Part() => Draw(random, dimensions, depth - 1, rough);

        double constant = Math.Round((6 * random.NextDouble()) - 3, 2) + 0.005;
        int axis = random.Next(dimensions), kind = depth == 0 ? random.Next(4) : 2 + random.Next(12);
        if (kind < 4)
        {
            return kind switch
            {
                0 => new($"x{axis + 1}", x => x[axis]),
                1 => new($"({Number(constant)}*x{axis + 1})", x => constant * x[axis]),
                2 => new("sum(x)", x => x.Sum()),
                _ => new("sum(x^2)", x => x.Sum(value => value * value)),
            };
        }

        RandomFormula a = Part();
        if (kind < 9)
        {
            (string form, Func<double, double> function) = rough && random.Next(4) == 0 ? Rough[random.Next(Rough.Length)] : Smooth[random.Next(Smooth.Length)];
            return new(string.Format(CultureInfo.InvariantCulture, form, a.Text), x => function(a.Function(x)));
        }

        RandomFormula b = kind == 9 ? new($"({Number(constant)})", _ => constant) : Part();
        return random.Next(rough ? 5 : 4) switch
        {
            0 => new($"({a.Text}+{b.Text})", x => a.Function(x) + b.Function(x)),
            1 => new($"({a.Text}-{b.Text})", x => a.Function(x) - b.Function(x)),
            2 => new($"({a.Text}*{b.Text})", x => a.Function(x) * b.Function(x)),
            3 => new($"({a.Text}/(2+sin({b.Text})))", x => a.Function(x) / (2 + Math.Sin(b.Function(x)))),
            _ => new($"min({a.Text},{b.Text})", x => Math.Min(a.Function(x), b.Function(x))),
        };
    }
}
