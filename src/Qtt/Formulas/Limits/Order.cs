namespace Qtt.Formulas;

/// <summary>The size t^Power·L^LogPower as t falls to zero, where L = −log t.</summary>
internal readonly record struct Order(double Power, double LogPower = 0)
{
    // Powers such as 0.1 + 0.2 and 0.3 are meant to be equal.
    private const double Slack = 1e-13;

    public static Order One => new(0);

    public static Order Logarithm => new(0, 1);

    /// <summary>Stands for what is smaller than every power. Any power would be true, and none is asked for.</summary>
    public static Order Flat => new(1000);

    /// <summary>The size of zero.</summary>
    public static Order Nothing => new(double.PositiveInfinity);

    public static Order operator *(Order a, Order b) => new(a.Power + b.Power, a.LogPower + b.LogPower);

    public static Order Larger(Order a, Order b) => b.Dominates(a) ? b : a;

    public Order Raised(double power) => new(Power * power, LogPower * power);

    /// <summary>Whether the other becomes negligible beside it.</summary>
    public bool Dominates(Order other) =>
        Math.Abs(Power - other.Power) <= Slack ? LogPower > other.LogPower + Slack : Power < other.Power;

    public bool Matches(Order other) => !Dominates(other) && !other.Dominates(this);
}
