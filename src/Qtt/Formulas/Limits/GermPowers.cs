using MathNet.Numerics;

namespace Qtt.Formulas;

/// <summary>Powers, logarithms and exponentials of germs: the operations that change their orders.</summary>
internal static class GermPowers
{
    // Up to here, repeated products are cheap, and keep a polynomial exact.
    private const int LargestRepeatedProduct = 4;

    // log L is no order of ours, but is smaller than any power of L.
    private static readonly Order AboveLogOfLog = new(0, 0.01);

    public static Germ Raise(Germ x, Germ power)
    {
        if (Germ.FailureOf(x, power) is { } failure)
        {
            return failure;
        }

        if (power.Limit is { } constant && power.Rest.IsZero)
        {
            return RaiseToNumber(x, constant.Value.ToDouble());
        }

        return x.IsZero && power.Sign > 0 ? x : Exp(power * Log(x));
    }

    public static Germ Log(Germ x)
    {
        if (x.Sign <= 0)
        {
            return x.Sign < 0 || x == Germ.Undefined ? Germ.Undefined : Germ.Unknown;
        }

        (Inexact leading, Order order) = x.Terms[0];
        Monomial constant = new(leading.Mapped(leading.Value.Log(), 1 / leading.Value), Order.One);
        Monomial ofPower = new(-order.Power, Order.Logarithm);
        Order remainder = order.LogPower == 0 ? Order.Nothing : AboveLogOfLog;
        Germ ofLeading = Germ.Of([ofPower, constant], remainder, x.Room);
        return (x.Growth ?? 0) + ofLeading + Log1P(RelativeRest(x));
    }

    /// <summary>log(1 + x), for x that tends to zero.</summary>
    public static Germ Log1P(Germ x) => x.Series(power => power == 0 ? 0 : -Math.Pow(-1, power) / power);

    public static Germ Exp(Germ x)
    {
        if (x.IsFailure)
        {
            return x;
        }

        if (x.Limit is { } limit)
        {
            WideReal value = WideReal.Exp(limit.Value);
            Inexact factor = limit.Mapped(value, value);
            return factor.MayBeZero ? Germ.Unknown : Germ.Constant(factor) * x.Rest.Series(InverseFactorial);
        }

        if (x.IsBounded)
        {
            return Germ.Bounded;
        }

        Germ exact = ExpOfUnbounded(x);
        bool isFlat = x.Sign < 0 && (x.Growth is not null || x.Terms[0].Order.Dominates(Order.Logarithm));
        return exact.IsFailure && isFlat ? Germ.Of([], Order.Flat, x.Room) : exact;
    }

    public static Inexact InverseFactorial(int power) => 1 / SpecialFunctions.Factorial(power);

    /// <summary>A multiple of L becomes a power of t, and what is larger becomes the growth.</summary>
    private static Germ ExpOfUnbounded(Germ x)
    {
        Monomial[] infinite = [.. x.Terms.TakeWhile(term => term.Order.Dominates(Order.One))];
        bool hasNoOrder = infinite.Any(term => Order.Logarithm.Dominates(term.Order));
        if (x.Growth is not null || x.Remainder.Dominates(Order.One) || hasNoOrder)
        {
            return Germ.Unknown;
        }

        Monomial[] fast = [.. infinite.Where(term => term.Order.Dominates(Order.Logarithm))];
        Germ? growth = fast.Length == 0 ? null : Germ.Of(fast, Order.Nothing, x.Room);
        double power = -infinite[fast.Length..].Sum(term => term.Coefficient.Value.ToDouble());
        Germ scale = Germ.Of([new Monomial(1, new Order(power))], Order.Nothing, x.Room, growth);
        return scale * Exp(Germ.Of(x.Terms[infinite.Length..], x.Remainder, x.Room));
    }

    private static Germ RaiseToNumber(Germ x, double power)
    {
        if (double.IsInteger(power) && power is >= 0 and <= LargestRepeatedProduct)
        {
            return Enumerable.Repeat(x, (int)power).Aggregate((Germ)1, (product, factor) => product * factor);
        }

        Germ? growth = x.Growth is null ? null : x.Growth * power;
        if (x.Sign == 0)
        {
            return power > 0 ? Germ.Of([], x.Remainder.Raised(power), x.Room, growth) : Germ.Unknown;
        }

        if (x.Sign < 0 && !double.IsInteger(power))
        {
            return Germ.Undefined;
        }

        (Inexact leading, Order order) = x.Terms[0];
        WideReal raised = WideReal.Pow(leading.Value, power);
        Inexact coefficient = leading.Mapped(raised, power * raised / leading.Value);
        if (coefficient.MayBeZero)
        {
            return Germ.Unknown;
        }

        Germ ofLeading = Germ.Of([new Monomial(coefficient, order.Raised(power))], Order.Nothing, x.Room, growth);
        return ofLeading * RelativeRest(x).Series(count => Binomial(power, count));
    }

    private static Inexact Binomial(double power, int count)
    {
        Inexact product = 1;
        for (int index = 0; index < count; index++)
        {
            product = product * (power - index) / (index + 1);
        }

        return product;
    }

    /// <summary>δ, where x is its leading term times 1 + δ.</summary>
    private static Germ RelativeRest(Germ x)
    {
        (Inexact leading, Order order) = x.Terms[0];
        Order inverse = order.Raised(-1);
        Monomial Relative(Monomial term) => new(term.Coefficient / leading, term.Order * inverse);

        return Germ.Of([.. x.Terms.Skip(1).Select(Relative)], x.Remainder * inverse, x.Room);
    }
}
