using System.Numerics;

namespace Qtt.Tests.Histories;

/// <summary>A function of one variable on [−6, 6), as a formula in X and as code.</summary>
internal sealed record ChainFactor(string Text, Func<double, Complex> At)
{
    public static ChainFactor Draw(Random random, bool mayBeComplex)
    {
        double a = Math.Round(0.5 + (4.5 * random.NextDouble()), 2);
        double c = Math.Round(-4 + (8 * random.NextDouble()), 2);
        ChainFactor Of(FormattableString text, Func<double, Complex> at) => new(FormattableString.Invariant(text), at);

        return random.Next(mayBeComplex ? 10 : 8) switch
        {
            0 or 1 => Of($"exp(-{a}*(X-({c}))^2)", x => Math.Exp(-a * (x - c) * (x - c))),
            2 => Of($"exp({c}*X)", x => Math.Exp(c * x)),
            3 => Of($"cos({a}*X+({c}))", x => Math.Cos((a * x) + c)),
            4 => Of($"1/(1+{a}*(X-({c}))^2)", x => 1 / (1 + (a * (x - c) * (x - c)))),
            5 => Of($"tanh({a}*(X-({c})))", x => Math.Tanh(a * (x - c))),
            6 => Of($"{c}+X^2", x => c + (x * x)),
            7 => Of($"exp(-(X-({c}))^2)*sin({a}*X)", x => Math.Exp(-(x - c) * (x - c)) * Math.Sin(a * x)),
            8 => Of($"exp(i*{a}*X-X^2/4)", x => Complex.Exp(new(-x * x / 4, a * x))),
            _ => Of($"1/(X-({c})+{a}*i)", x => 1 / new Complex(x - c, a)),
        };
    }

    /// <summary>A bump near the middle, so that a product of many has something to overlap with.</summary>
    public static ChainFactor Bump(Random random)
    {
        double a = Math.Round(0.2 + random.NextDouble(), 2);
        double c = Math.Round(-0.5 + random.NextDouble(), 2);
        return random.Next(3) == 0
            ? new(FormattableString.Invariant($"1/(1+{a}*(X-({c}))^2)"), x => 1 / (1 + (a * (x - c) * (x - c))))
            : new(FormattableString.Invariant($"exp(-{a}*(X-({c}))^2)"), x => Math.Exp(-a * (x - c) * (x - c)));
    }

    public static string Formula(IEnumerable<ChainFactor> factors) =>
        string.Join('*', factors.Select((factor, axis) => $"({factor.Text.Replace("X", $"x{axis + 1}")})"));

    public Complex[] On(Axis line) =>
        [.. Enumerable.Range(0, (int)line.Count).Select(index => At(line.Coordinate(index)))];
}
