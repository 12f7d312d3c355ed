namespace Qtt.Formulas;

/// <summary>A number with a bound on its round-off, which tells a cancelled coefficient from a small one.</summary>
internal readonly record struct Inexact(WideReal Value, WideReal Error)
{
    // Library functions are good to a few units in the last place.
    private const double ErrorOfFunction = 4 * Precision.Epsilon;

    // The bound is of first order, and takes no account of the rounding of a grid's coordinates.
    private const double Margin = 2;

    public bool IsFinite => Value.IsFinite && Error.IsFinite;

    /// <summary>Whether round-off alone could explain it.</summary>
    public bool MayBeZero => !Value.Abs().Exceeds(Margin * Error);

    /// <summary>A number of few digits is taken as exact, and any other, such as π or 0.1, as rounded.</summary>
    public static implicit operator Inexact(double value) => (float)value == value ? Exact(value) : Rounded(value, 0);

    public static Inexact operator -(Inexact a) => a with { Value = -a.Value };

    public static Inexact operator +(Inexact a, Inexact b) => Rounded(a.Value + b.Value, a.Error + b.Error);

    public static Inexact operator -(Inexact a, Inexact b) => a + -b;

    public static Inexact operator *(Inexact a, Inexact b) =>
        Rounded(a.Value * b.Value, (a.Error * b.Value.Abs()) + (b.Error * a.Value.Abs()));

    public static Inexact operator /(Inexact a, Inexact b)
    {
        WideReal quotient = a.Value / b.Value;
        return Rounded(quotient, (a.Error + (b.Error * quotient.Abs())) / b.Value.Abs());
    }

    public static Inexact Exact(WideReal value) => new(value, 0);

    public static Inexact Rounded(WideReal value, WideReal inherited) =>
        new(value, inherited + (Precision.Epsilon * value.Abs()));

    /// <summary>A function's value at this number, given its slope here.</summary>
    public Inexact Mapped(WideReal value, WideReal slope) =>
        new(value, (slope.Abs() * Error) + (ErrorOfFunction * value.Abs()));
}
