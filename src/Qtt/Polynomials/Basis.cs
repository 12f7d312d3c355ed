using System.Globalization;

namespace Qtt;

/// <summary>
/// The coefficients of P(k+1) = (Alpha·x + Beta)·P(k) − Gamma·P(k−1), which starts from P(0) = 1 and P(−1) = 0.
/// </summary>
public readonly record struct Recurrence(double Alpha, double Beta, double Gamma);

/// <summary>A family of polynomials with a three-term recurrence, in its classical normalization.</summary>
public sealed class Basis
{
    private readonly Func<int, Recurrence> recurrence;

    private Basis(string name, Func<int, Recurrence> recurrence, double lower = -1, double upper = 1)
    {
        Name = name;
        this.recurrence = recurrence;
        Reference = new Interval(lower, upper);
    }

    /// <summary>Chebyshev polynomials of the first kind, on [−1, 1].</summary>
    public static Basis Chebyshev { get; } = new("chebyshev", k => new(k == 0 ? 1 : 2, 0, 1));

    /// <summary>Legendre polynomials, on [−1, 1].</summary>
    public static Basis Legendre { get; } = new("legendre", k => new(((2.0 * k) + 1) / (k + 1), 0, k / (k + 1.0)));

    /// <summary>The physicists' Hermite polynomials, orthogonal under exp(−x²) on the real line.</summary>
    public static Basis Hermite { get; } = new("hermite", k => new(2, 0, 2.0 * k)) { IsUnbounded = true };

    /// <summary>Laguerre polynomials, orthogonal under exp(−x) on the positive half line.</summary>
    public static Basis Laguerre { get; } = new("laguerre", LaguerreStep, 0, 1) { IsUnbounded = true };

    /// <summary>The powers of x on [−1, 1], for which Clenshaw's recursion is Horner's.</summary>
    public static Basis Power { get; } = new("power", _ => new(1, 0, 0));

    /// <summary>The name that <see cref="Parse"/> reads, or the caller's own.</summary>
    public string Name { get; }

    /// <summary>The interval onto which a series' own interval is mapped.</summary>
    internal Interval Reference { get; }

    internal bool IsUnbounded { get; private init; }

    /// <summary>The step from P(k) to P(k+1).</summary>
    public Recurrence this[int k]
    {
        get
        {
            Recurrence step = recurrence(k);
            if (step.Alpha == 0 || !double.IsFinite(step.Alpha + step.Beta + step.Gamma))
            {
                throw new QttInputException(
                    $"step {k} of the {Name} recurrence must be finite with Alpha not zero, but is {step}"
                );
            }

            return step;
        }
    }

    /// <summary>Gegenbauer polynomials on [−1, 1], for λ above −1/2 and not zero.</summary>
    public static Basis Gegenbauer(double lambda)
    {
        if (lambda <= -0.5 || lambda == 0 || !double.IsFinite(lambda))
        {
            throw new QttInputException($"the Gegenbauer parameter must be above -0.5 and not 0, but is {lambda}");
        }

        return new(FormattableString.Invariant($"gegenbauer:{lambda}"), k => GegenbauerStep(k, lambda));
    }

    /// <summary>Jacobi polynomials on [−1, 1], for α and β above −1.</summary>
    public static Basis Jacobi(double alpha, double beta)
    {
        if (!(alpha > -1 && beta > -1 && double.IsFinite(alpha + beta)))
        {
            throw new QttInputException($"the Jacobi parameters must be above -1, but are {alpha} and {beta}");
        }

        return new(FormattableString.Invariant($"jacobi:{alpha},{beta}"), k => JacobiStep(k, alpha, beta));
    }

    /// <summary>A caller's own family, to be used on [lower, upper].</summary>
    public static Basis FromRecurrence(
        string name,
        Func<int, Recurrence> recurrence,
        double lower = -1,
        double upper = 1
    )
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(recurrence);
        Series.RequireInterval(lower, upper);
        return new(name, recurrence, lower, upper);
    }

    /// <summary>
    /// Reads <c>chebyshev</c>, <c>legendre</c>, <c>gegenbauer:λ</c>, <c>jacobi:α,β</c>, <c>hermite</c>, <c>laguerre</c>
    /// or <c>power</c>.
    /// </summary>
    public static Basis Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        string[] parts = text.Split(':', ',');
        double[] numbers = [.. parts.Skip(1).Select(NumberOrNaN)];
        return (parts[0], numbers) switch
        {
            ("gegenbauer", [double lambda]) => Gegenbauer(lambda),
            ("jacobi", [double alpha, double beta]) => Jacobi(alpha, beta),
            _ => Named(text),
        };
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    private static double NumberOrNaN(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private static Basis Named(string name) =>
        Array.Find([Chebyshev, Legendre, Hermite, Laguerre, Power], basis => basis.Name == name)
        ?? throw new QttInputException(
            $"unknown basis '{name}': use chebyshev, legendre, gegenbauer:LAMBDA, jacobi:ALPHA,BETA, hermite, laguerre or power"
        );

    private static Recurrence LaguerreStep(int k) => new(-1 / (k + 1.0), ((2.0 * k) + 1) / (k + 1), k / (k + 1.0));

    private static Recurrence GegenbauerStep(int k, double lambda) =>
        new(2 * (k + lambda) / (k + 1), 0, (k + (2 * lambda) - 1) / (k + 1));

    private static Recurrence JacobiStep(int k, double alpha, double beta)
    {
        double s = (2 * k) + alpha + beta;
        if (k == 0)
        {
            return new((s + 2) / 2, (alpha - beta) / 2, 0);
        }

        double divisor = 2 * (k + 1) * (k + alpha + beta + 1) * s;
        return new(
            Alpha: (s + 1) * (s + 2) * s / divisor,
            Beta: (s + 1) * (alpha - beta) * (alpha + beta) / divisor,
            Gamma: 2 * (k + alpha) * (k + beta) * (s + 2) / divisor
        );
    }
}
