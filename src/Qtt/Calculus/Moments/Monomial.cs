namespace Qtt.Calculus;

/// <summary>The variables, two at most, that multiply the density.</summary>
internal readonly record struct Monomial(int First, int Second)
{
    private const int None = -1;

    public static Monomial One => new(None, None);

    public static Monomial Of(int axis) => new(axis, None);

    public static Monomial Of(int a, int b) => new(Math.Min(a, b), Math.Max(a, b));

    /// <summary>Its products with a variable's powers from 0 up, as far as they are of degree 2 at most.</summary>
    public Monomial[] TimesPowersOf(int axis) =>
        (First, Second) switch
        {
            (None, _) => [this, new(axis, None), new(axis, axis)],
            (_, None) => [this, new(First, axis)],
            _ => [this],
        };
}
