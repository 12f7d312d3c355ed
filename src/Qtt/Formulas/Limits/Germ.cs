namespace Qtt.Formulas;

/// <summary>
/// A function of t as t falls to zero: exp(Growth)·(Σ coefficient·order + O(Remainder)), the largest term first.
/// The remainder is always a true bound, so cutting a series short can lose a limit but never change it.
/// </summary>
internal sealed class Germ
{
    private Germ(Monomial[] terms, Order remainder, int room, Germ? growth)
    {
        Terms = terms;
        Remainder = remainder;
        Room = room;
        Growth = growth;
    }

    /// <summary>The path leaves the function's domain.</summary>
    public static Germ Undefined { get; } = new([], new Order(double.NegativeInfinity), 0, null);

    /// <summary>Nothing can be said, at least with this many terms.</summary>
    public static Germ Unknown { get; } = new([], new Order(double.NegativeInfinity), 0, null);

    public static Germ Bounded { get; } = new([], Order.One, 1, null);

    public Monomial[] Terms { get; }

    public Order Remainder { get; }

    /// <summary>The most terms that results keep.</summary>
    public int Room { get; }

    /// <summary>An exact sum of terms that outgrow log t, so that its exponential outweighs every power.</summary>
    public Germ? Growth { get; }

    public bool IsFailure => this == Undefined || this == Unknown;

    public bool IsExact => double.IsPositiveInfinity(Remainder.Power);

    public bool IsZero => Terms.Length == 0 && IsExact;

    /// <summary>The sign for all small t; 0 if it is zero or not known.</summary>
    public int Sign => Terms.Length == 0 ? 0 : Terms[0].Coefficient.Value.Sign;

    public bool IsBounded => Growth is null ? !Size.Dominates(Order.One) : Growth.Sign < 0;

    public bool Diverges => Sign != 0 && !IsBounded;

    /// <summary>The limit, if it is known to be finite.</summary>
    public Inexact? Limit
    {
        get
        {
            if (!IsBounded)
            {
                return null;
            }

            if (Growth is not null || Order.One.Dominates(Size))
            {
                return Inexact.Exact(0);
            }

            return Terms.Length > 0 ? Terms[0].Coefficient : (Inexact?)null;
        }
    }

    /// <summary>What is left of one that has a limit, once that is taken away.</summary>
    public Germ Rest => Limit is { Value.IsZero: false } ? new Germ(Terms[1..], Remainder, Room, null) : this;

    private Order Size => Terms.Length > 0 ? Terms[0].Order : Remainder;

    public static implicit operator Germ(double constant) => Constant(constant);

    public static Germ operator -(Germ a) =>
        a.IsFailure ? a : new([.. a.Terms.Select(term => term.Negated)], a.Remainder, a.Room, a.Growth);

    public static Germ operator -(Germ a, Germ b) => a + -b;

    public static Germ operator /(Germ a, Germ b) => a * GermPowers.Raise(b, -1);

    public static Germ operator +(Germ a, Germ b)
    {
        if (FailureOf(a, b) is { } failure)
        {
            return failure;
        }

        if (a.IsZero || b.IsZero)
        {
            return a.IsZero ? b : a;
        }

        int room = Math.Max(a.Room, b.Room);
        Germ? lead = Combine(a.Growth, b.Growth is null ? null : -b.Growth);
        if (lead is null)
        {
            return Of([.. a.Terms, .. b.Terms], Order.Larger(a.Remainder, b.Remainder), room, a.Growth);
        }

        Germ larger = lead.Sign > 0 ? a : b;
        return lead.Sign == 0
            ? Unknown
            : Of(larger.Terms, Order.Larger(larger.Remainder, Order.Flat), room, larger.Growth);
    }

    public static Germ operator *(Germ a, Germ b)
    {
        if (FailureOf(a, b) is { } failure)
        {
            return failure;
        }

        Order remainder = Order.Larger(a.Size * b.Remainder, b.Size * a.Remainder);
        List<Monomial> products = new(a.Terms.Length * b.Terms.Length);
        foreach (Monomial left in a.Terms)
        {
            foreach (Monomial right in b.Terms)
            {
                Order order = left.Order * right.Order;
                if (order.Dominates(remainder))
                {
                    products.Add(new Monomial(left.Coefficient * right.Coefficient, order));
                }
            }
        }

        return Of(products, remainder, Math.Max(a.Room, b.Room), Combine(a.Growth, b.Growth));
    }

    public static Germ Constant(Inexact value) => Of([new Monomial(value, Order.One)], Order.Nothing, 1);

    /// <summary>Joins like terms, drops those that cancel, and moves those without room into the remainder.</summary>
    public static Germ Of(IReadOnlyList<Monomial> terms, Order remainder, int room, Germ? growth = null)
    {
        List<Monomial> joined = new(terms.Count);
        for (int index = 0; index < terms.Count; index++)
        {
            Insert(joined, terms[index]);
        }

        if (growth is { IsExact: false } || !joined.TrueForAll(term => term.Coefficient.IsFinite))
        {
            return Unknown;
        }

        joined.RemoveAll(term => term.Coefficient.MayBeZero || !term.Order.Dominates(remainder));
        if (joined.Count > room)
        {
            return new Germ([.. joined[..room]], joined[room].Order, room, growth);
        }

        bool isZero = joined.Count == 0 && double.IsPositiveInfinity(remainder.Power);
        return new Germ([.. joined], isZero ? Order.Nothing : remainder, room, isZero ? null : growth);
    }

    /// <summary>The failure that an operation on both must give, if any.</summary>
    public static Germ? FailureOf(Germ a, Germ b)
    {
        if (a == Undefined || b == Undefined)
        {
            return Undefined;
        }

        return a == Unknown || b == Unknown ? Unknown : null;
    }

    /// <summary>Σ coefficient(k)·thisᵏ over k from 0, for one that tends to zero.</summary>
    public Germ Series(Func<int, Inexact> coefficient)
    {
        Germ sum = Bounded;
        for (int power = IsZero ? 0 : Room; power >= 0; power--)
        {
            sum = Constant(coefficient(power)) + (this * sum);
        }

        return sum;
    }

    private static Germ? Combine(Germ? growth, Germ? other)
    {
        if (growth is null || other is null)
        {
            return growth ?? other;
        }

        Germ sum = growth + other;
        return sum.IsZero ? null : sum;
    }

    private static void Insert(List<Monomial> sorted, Monomial term)
    {
        int place = sorted.Count;
        while (place > 0 && term.Order.Dominates(sorted[place - 1].Order))
        {
            place--;
        }

        if (place > 0 && !sorted[place - 1].Order.Dominates(term.Order))
        {
            sorted[place - 1] = term with { Coefficient = sorted[place - 1].Coefficient + term.Coefficient };
            return;
        }

        sorted.Insert(place, term);
    }
}

/// <summary>A term of a <see cref="Germ"/>.</summary>
internal readonly record struct Monomial(Inexact Coefficient, Order Order)
{
    public Monomial Negated => this with { Coefficient = -Coefficient };
}
