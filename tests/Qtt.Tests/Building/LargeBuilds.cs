using static Qtt.Tests.RandomFormula;

namespace Qtt.Tests.Building;

/// <summary>
/// Random builds on grids far too large to visit, of the kinds that must come out right at every point. Sizes are drawn
/// evenly in their logarithm, so most are quick and a few are at the limits.
/// </summary>
internal sealed class LargeBuilds(Random random, int seed)
{
    private const int MostVariables = 40;
    private const int MostDigits = 45;
    private const int MostFeatures = 400;

    private static readonly (double Lower, double Upper)[] Domains =
    [
        (-1, 1),
        (-1, 1),
        (0, 1),
        (-2, 2),
        (0.3, 1.7),
        (-0.9, 2.1),
    ];

    private readonly List<double[]> near = [];

    public RandomBuild Draw()
    {
        int kind = random.Next(10);
        bool isLine = kind < 5;
        SiteOrder order = kind is 7 or 8 ? SiteOrder.Serial : (SiteOrder)random.Next(2);
        int most = kind == 9 ? 12 : MostVariables;
        Grid grid = DrawGrid(isLine ? 1 : Between(2, most), order);
        RandomFormula formula = kind switch
        {
            < 5 => WithFeatures(grid.Axes[0]),
            < 7 => Ridge(grid, mayBreak: order == SiteOrder.Interleaved),
            < 9 => Additive(grid),
            _ => Combination(
                random.Next(3),
                Ridge(grid, mayBreak: false),
                order == SiteOrder.Serial ? Additive(grid) : Ridge(grid, mayBreak: false)
            ),
        };

        bool isPlain = random.Next(5) > 0;
        BuildOptions options = new()
        {
            Tolerance = Math.Pow(10, -4 - random.Next(kind == 9 ? 6 : 9)),
            Norm = isPlain ? ErrorNorm.Auto : (ErrorNorm)random.Next(3),
            Method = isPlain || near.Count > 60 || grid.SiteCount > 200 ? BuildMethod.Auto : BuildMethod.Cross,
            Seed = seed,
        };
        return new RandomBuild(formula, 1, grid, options) { Near = near, MustBeRight = isPlain };
    }

    private int Between(int least, int most) => (int)(least * Math.Pow((most + 1.0) / least, random.NextDouble()));

    private double Decimal(double least, double most) => Math.Round(least + ((most - least) * random.NextDouble()), 4);

    private Grid DrawGrid(int dimensions, SiteOrder order)
    {
        (double lower, double upper) = Domains[random.Next(Domains.Length)];
        int radix = random.Next(8) == 0 ? 3 : 2;
        int bits = dimensions == 1 ? 19 + random.Next(MostDigits - 18) : Between(10, MostDigits);
        return Grid.Uniform(lower, upper, (int)Math.Ceiling(bits / Math.Log2(radix)), dimensions, order, radix);
    }

    /// <summary>A smooth function of one variable, with one or two sets of jumps, kinks or narrow peaks.</summary>
    private RandomFormula WithFeatures(Axis axis)
    {
        RandomFormula formula = RandomFormula.Draw(random, 1, random.Next(3), rough: false);
        for (int sets = 1 + random.Next(2); sets > 0; sets--)
        {
            formula = Combination(random.Next(3), formula, Feature(Crossing(axis, sets == 1 ? MostFeatures : 8)));
        }

        return formula;
    }

    /// <summary>A wave that crosses zero up to so many times.</summary>
    private RandomFormula Crossing(Axis axis, int most)
    {
        int count = random.Next(4) == 0 ? Between(1, most) : Between(1, Math.Min(most, 12));
        double rate = Math.Round(Math.PI * Decimal(count - 0.5, count + 0.5) / (axis.Upper - axis.Lower), 3);
        double phase = Decimal(0, 3);
        for (
            double turn = Math.Ceiling(((rate * axis.Lower) + phase) / Math.PI);
            turn * Math.PI < (rate * axis.Upper) + phase;
            turn++
        )
        {
            near.Add([((turn * Math.PI) - phase) / rate]);
        }

        return new($"sin({Number(rate)}*x+{Number(phase)})", x => Math.Sin((rate * x[0]) + phase));
    }

    /// <summary>A jump, a kink, a cusp, a narrow peak, a steep flank or a narrow box wherever t is zero.</summary>
    private RandomFormula Feature(RandomFormula t, int kinds = 7)
    {
        double sharp = Math.Pow(10, 2 + random.Next(5));
        string s = Number(sharp);
        Func<double[], double> f = t.Function;
        return random.Next(kinds) switch
        {
            0 => new($"sign({t.Text})", x => Math.Sign(f(x))),
            1 => new($"abs({t.Text})", x => Math.Abs(f(x))),
            2 => new($"max(0,{t.Text})", x => Math.Max(0, f(x))),
            3 => new($"(1+exp(-({s}*{t.Text})^2))", x => 1 + Math.Exp(-Math.Pow(sharp * f(x), 2))),
            4 => new($"tanh({s}*{t.Text})", x => Math.Tanh(sharp * f(x))),
            5 => new($"sqrt(abs({t.Text}))", x => Math.Sqrt(Math.Abs(f(x)))),
            _ => new($"(1+step(1-{s}*abs({t.Text})))", x => 1 - (sharp * Math.Abs(f(x))) > 0 ? 2 : 1),
        };
    }

    private RandomFormula Ridge(Grid grid, bool mayBreak)
    {
        // The profile's features lie on the diagonal, anywhere from the middle to a far corner.
        Axis axis = grid.Axes[0];
        double along = Decimal(axis.Lower, axis.Upper) + 1e-5 / Math.PI;
        double level = along * grid.Dimensions;
        near.Add([.. grid.Axes.Select(_ => along)]);
        RandomFormula t = new($"(sum(x)-{Number(level)})", x => x.Sum() - level);
        return mayBreak && random.Next(2) == 0
            ? Combination(random.Next(2), Feature(t, kinds: 5), new("3", _ => 3))
            : Profile(t, grid);
    }

    private RandomFormula Additive(Grid grid)
    {
        (string text, Func<double, double> term) = random.Next(4) switch
        {
            0 => ("x^2", x => x * x),
            1 => ("cos(2*x)", x => Math.Cos(2 * x)),
            2 => ("abs(x-0.4)", x => Math.Abs(x - 0.4)),
            _ => ("exp(-x)", (Func<double, double>)(x => Math.Exp(-x))),
        };
        double along = Decimal(grid.Axes[0].Lower, grid.Axes[0].Upper);
        double level = term(along) * grid.Dimensions;
        near.Add([.. grid.Axes.Select(_ => along)]);
        return Profile(new($"(sum({text})-{Number(level)})", x => x.Sum(term) - level), grid);
    }

    /// <summary>A smooth function that has something to show where t is zero, and nowhere fades away.</summary>
    private RandomFormula Profile(RandomFormula t, Grid grid)
    {
        double rate = Math.Round(
            Decimal(0.3, 2) / Math.Sqrt(grid.Dimensions) / (grid.Axes[0].Upper - grid.Axes[0].Lower),
            4
        );
        string u = $"({Number(rate)}*{t.Text})";
        double U(double[] x) => rate * t.Function(x);
        return random.Next(5) switch
        {
            0 => new($"(0.5+exp(-{u}^2))", x => 0.5 + Math.Exp(-U(x) * U(x))),
            1 => new($"(1/(1+{u}^2))", x => 1 / (1 + (U(x) * U(x)))),
            2 => new($"tanh({u})", x => Math.Tanh(U(x))),
            3 => new($"(sin({u})/(4+{u}^2))", x => Math.Sin(U(x)) / (4 + (U(x) * U(x)))),
            _ => new($"log(2+cos({u}))", x => Math.Log(2 + Math.Cos(U(x)))),
        };
    }
}
