namespace Qtt.Formulas;

/// <summary>Kinks and jumps on germs. A sign picks the branch; without one, a bound is left.</summary>
internal static class RoughGerms
{
    public static Germ Abs(Germ x) => x.Sign < 0 ? -x : x;

    public static Germ Sign(Germ x) => HasSign(x) ? x.Sign : Germ.Bounded;

    public static Germ Step(Germ x) => 0.5 * (1 + Sign(x));

    public static Germ Max(Germ a, Germ b)
    {
        Germ lead = a - b;
        return lead.Sign switch
        {
            > 0 => a,
            < 0 => b,
            _ => a + lead,
        };
    }

    public static Germ Floor(Germ x)
    {
        if (x.Limit is not { } limit)
        {
            return x + Germ.Bounded;
        }

        double nearest = Math.Round(limit.Value.ToDouble());
        Germ beyond = x - nearest;
        if (!HasSign(beyond))
        {
            return x + Germ.Bounded;
        }

        return beyond.Sign < 0 ? nearest - 1 : nearest;
    }

    public static Germ Mod(Germ x, Germ divisor) => x - (divisor * Floor(x / divisor));

    public static Germ Atan2(Germ y, Germ x)
    {
        if (Germ.FailureOf(y, x) is { } failure)
        {
            return failure;
        }

        if (x.Sign > 0)
        {
            return SmoothGerms.Atan(y / x);
        }

        if (y.Sign != 0)
        {
            return (y.Sign * Math.PI / 2) - SmoothGerms.Atan(x / y);
        }

        return y.IsZero && HasSign(x) ? -x.Sign * Math.PI : Germ.Bounded;
    }

    private static bool HasSign(Germ x) => x.Sign != 0 || x.IsZero;
}
