using MathNet.Numerics;

namespace Qtt.Formulas;

/// <summary>The smooth functions of the formula language on germs, by Taylor series or asymptotic ones.</summary>
internal static class SmoothGerms
{
    // About a centre that is less certain than this, a coefficient could pass for zero when it is not.
    private const double LargestErrorOfCentre = 1e-6;

    public static Germ Sin(Germ x) => Wave(x, quarterTurns: 0);

    public static Germ Cos(Germ x) => Wave(x, quarterTurns: 1);

    public static Germ Tan(Germ x) => Sin(x) / Cos(x);

    public static Germ Sqrt(Germ x) => GermPowers.Raise(x, 0.5);

    public static Germ Sinh(Germ x) => Hyperbolic(x, parity: 1);

    public static Germ Cosh(Germ x) => Hyperbolic(x, parity: 0);

    public static Germ Tanh(Germ x) => x.Limit is null && !x.Diverges ? Germ.Bounded : Sinh(x) / Cosh(x);

    public static Germ Asin(Germ x) => RoughGerms.Atan2(x, Sqrt((1 - x) * (1 + x)));

    public static Germ Acos(Germ x) => RoughGerms.Atan2(Sqrt((1 - x) * (1 + x)), x);

    public static Germ ExpM1(Germ x) =>
        Taylor(x, (centre, order) => order == 0 ? WideFunctions.ExpM1(centre) : WideReal.Exp(centre))
        ?? GermPowers.Exp(x) - 1;

    public static Germ Log1P(Germ x)
    {
        if (x.Limit is not { } centre || centre.Value.Abs().Exceeds(0.5))
        {
            return GermPowers.Log(1 + x);
        }

        Inexact atCentre = centre.Mapped(WideFunctions.Log1P(centre.Value), 1 / (1 + centre.Value));
        return Germ.Constant(atCentre) + GermPowers.Log1P(x.Rest / Germ.Constant(centre + 1));
    }

    public static Germ Atan(Germ x)
    {
        if (x.Diverges)
        {
            return (x.Sign * Math.PI / 2) - Atan(1 / x);
        }

        if (x.Limit is not { } centre)
        {
            return x.IsFailure ? x : Germ.Bounded;
        }

        // atan x − atan c = atan((x − c)/(1 + c·x)).
        WideReal slope = 1 / (1 + (centre.Value * centre.Value));
        Inexact atCentre = centre.Mapped(WideFunctions.Tame(Math.Atan, centre.Value), slope);
        Germ turn = x.Rest / (1 + (Germ.Constant(centre) * x));
        return Germ.Constant(atCentre)
            + turn.Series(power => int.IsEvenInteger(power) ? 0 : Math.Pow(-1, power / 2) / power);
    }

    public static Germ Erf(Germ x) =>
        Taylor(x, (centre, order) => order == 0 ? MathFunction.Erf.Apply(centre) : DerivativeOfErf(centre, order))
        ?? 1 - Erfc(x);

    public static Germ Erfc(Germ x)
    {
        if (!x.Diverges)
        {
            static WideReal Derivative(WideReal centre, int order) =>
                order == 0 ? ErrorFunction.WideErfc(centre.ToDouble()) : -DerivativeOfErf(centre, order);

            return Taylor(x, Derivative) ?? Germ.Bounded;
        }

        if (x.Sign < 0)
        {
            return 2 - Erfc(-x);
        }

        // exp(−x²)/(x·√π)·Σ (2k)!/k!·(−1/4x²)ᵏ.
        Germ sum = (-0.25 / (x * x)).Series(k => SpecialFunctions.Factorial(2 * k) / SpecialFunctions.Factorial(k));
        return GermPowers.Exp(-x * x) * sum / (Math.Sqrt(Math.PI) * x);
    }

    public static Germ Gamma(Germ x) =>
        IsLeftOfHalf(x) ? Math.PI / (Sin(Math.PI * x) * Gamma(1 - x)) : GermPowers.Exp(LogGamma(x));

    public static Germ LogGamma(Germ x)
    {
        if (IsLeftOfHalf(x))
        {
            return GermPowers.Log(Math.PI / RoughGerms.Abs(Sin(Math.PI * x))) - LogGamma(1 - x);
        }

        if (x.Diverges && x.Sign > 0)
        {
            Germ correction = (1 / (12 * x)) + (Germ.Bounded / (x * x * x));
            return ((x - 0.5) * GermPowers.Log(x)) - x + (Math.Log(Math.Tau) / 2) + correction;
        }

        static WideReal Derivative(WideReal centre, int order) =>
            order == 0
                ? GammaFunction.WideLog(centre)
                : SpecialFunctions.Factorial(order) * GammaFunction.TaylorOfLog(centre.ToDouble(), order);

        return Taylor(x, Derivative) ?? Germ.Unknown;
    }

    public static Germ BesselJ(int index, Germ x)
    {
        // 2·Jₙ′ = Jₙ₋₁ − Jₙ₊₁, applied again and again.
        WideReal Derivative(WideReal centre, int order)
        {
            double Part(int up) =>
                Math.Pow(-1, up)
                * SpecialFunctions.Binomial(order, up)
                * Bessel.Of(index - order + (2 * up), centre.ToDouble());

            return Math.ScaleB(Enumerable.Range(0, order + 1).Sum(Part), -order);
        }

        return Taylor(x, Derivative) ?? (x.Diverges ? Germ.Bounded / Sqrt(RoughGerms.Abs(x)) : Germ.Bounded);
    }

    private static bool IsLeftOfHalf(Germ x) => x.Limit is { } centre && centre.Value.ToDouble() < 0.5;

    private static Germ Wave(Germ x, int quarterTurns)
    {
        WideReal Derivative(WideReal centre, int order)
        {
            int turns = (order + quarterTurns) % 4;
            MathFunction wave = int.IsEvenInteger(turns) ? MathFunction.Sin : MathFunction.Cos;
            return turns < 2 ? wave.Apply(centre) : -wave.Apply(centre);
        }

        return Taylor(x, Derivative) ?? Germ.Bounded;
    }

    private static Germ Hyperbolic(Germ x, int parity)
    {
        WideReal Derivative(WideReal centre, int order) =>
            int.IsEvenInteger(order + parity) ? WideFunctions.Cosh(centre) : WideFunctions.Sinh(centre);

        return Taylor(x, Derivative) ?? 0.5 * (GermPowers.Exp(x) + (Math.Pow(-1, parity) * GermPowers.Exp(-x)));
    }

    /// <summary>By the recurrence of the Hermite polynomials.</summary>
    private static WideReal DerivativeOfErf(WideReal centre, int order)
    {
        WideReal previous = 0;
        WideReal current = 2 / Math.Sqrt(Math.PI) * ErrorFunction.Gaussian(centre.ToDouble());
        for (int done = 1; done < order; done++)
        {
            WideReal next = -2 * ((centre * current) + ((done - 1) * previous));
            previous = current;
            current = next;
        }

        return current;
    }

    /// <summary>The series about the argument's limit; null if that has none.</summary>
    private static Germ? Taylor(Germ x, Func<WideReal, int, WideReal> derivative)
    {
        if (x.Limit is not { } centre)
        {
            return x.IsFailure ? x : null;
        }

        if (centre.Error.Exceeds(LargestErrorOfCentre))
        {
            return Germ.Unknown;
        }

        WideReal[] derivatives = [.. Enumerable.Range(0, x.Room + 2).Select(order => derivative(centre.Value, order))];
        return x.Rest.Series(order =>
            centre.Mapped(derivatives[order], derivatives[order + 1]) * GermPowers.InverseFactorial(order)
        );
    }
}
