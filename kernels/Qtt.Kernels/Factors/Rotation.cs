namespace Qtt.Kernels;

/// <summary>
/// A Jacobi rotation of two vectors. Its cosine is 1 + Shrink, kept apart from the 1: rounded together, thousands of
/// small rotations would stretch the vectors.
/// </summary>
internal readonly record struct Rotation(double Shrink, double Sine)
{
    public bool Turns => Sine != 0;

    /// <summary>The one that makes two vectors orthogonal, given their squared norms and their product.</summary>
    public static Rotation For(double first, double second, double product, double tolerance)
    {
        // Vectors this small against a matrix scaled to about 1 are left alone, since their products underflow.
        bool isSizeable = Math.Min(first, second) > HouseholderQr.Negligible;
        if (!isSizeable || Math.Abs(product) <= tolerance * Math.Sqrt(first) * Math.Sqrt(second))
        {
            return default;
        }

        // The smaller root of t² + 2·ratio·t = 1.
        double ratio = (second - first) / (2 * product);
        double size = Math.Abs(ratio);
        double root = size > 1e8 ? size : Math.Sqrt(1 + (size * size));
        double tangent = (ratio < 0 ? -1.0 : 1.0) / (size + root);
        double secant = Math.Sqrt(1 + (tangent * tangent));
        double sine = tangent / secant;
        return new Rotation(-sine * tangent / (1 + secant), sine);
    }

    /// <summary>How far from orthogonal round-off leaves vectors of this length.</summary>
    public static double ToleranceFor(int length) => Precision.Epsilon * (2 + Math.Sqrt(length));

    public double First(double x, double y) => x + ((Shrink * x) - (Sine * y));

    public double Second(double x, double y) => y + ((Shrink * y) + (Sine * x));

    public Quad First(Quad x, Quad y) => x.Plus(x.Times(Shrink).Minus(y.Times(Sine)));

    public Quad Second(Quad x, Quad y) => y.Plus(y.Times(Shrink).Plus(x.Times(Sine)));
}

/// <summary>A tournament of twice so many players, in which each meets every other once.</summary>
internal readonly record struct RoundRobin(int Tables)
{
    public int Rounds => (2 * Tables) - 1;

    public int First(int round, int table) => (round + table) % Rounds;

    /// <summary>The last player never moves, and is always the second of table 0.</summary>
    public int Second(int round, int table) => table == 0 ? Rounds : (round + Rounds - table) % Rounds;
}
