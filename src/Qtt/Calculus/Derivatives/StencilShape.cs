using System.Numerics;

namespace Qtt.Calculus;

/// <summary>
/// The weights that differentiate the polynomial of some degree which is nearest, by least squares, to an odd number
/// of evenly spaced values.
/// </summary>
internal sealed class StencilShape
{
    // By order less one, then by the point at which the derivative is taken, then by the point that is read.
    private readonly double[][][] weights;

    private StencilShape(int points, int degree, StencilShape? judge = null)
    {
        Points = points;
        Judge = judge ?? this;
        Jet[][] basis = [.. Enumerable.Range(0, points).Select(point => Orthogonal(points, degree, point))];
        double[] squares = new double[degree + 1];
        foreach ((int term, Jet jet) in basis.SelectMany(jets => jets.Index()))
        {
            squares[term] += (double)(jet.Value * jet.Value);
        }

        double Weight(Func<Jet, BigInteger> derivative, Jet[] at, Jet[] read) =>
            squares.Select((square, term) => (double)(derivative(at[term]) * read[term].Value) / square).Sum();
        double[][] Table(Func<Jet, BigInteger> derivative) =>
            Array.ConvertAll(basis, at => Array.ConvertAll(basis, read => Weight(derivative, at, read)));

        weights = [Table(jet => jet.Slope), Table(jet => jet.Curvature)];
    }

    /// <summary>The cheapest, and as good as any at a kink.</summary>
    public static StencilShape Narrow { get; } = new(5, 4);

    /// <summary>
    /// For a train whose noise sets the limit. The four spare points average it, most of all at an end, and leave 5 to
    /// 10 times less error than nine points do.
    /// </summary>
    public static StencilShape Smoothing { get; } = new(13, 8, judge: new(15, 10));

    /// <summary>For a grid that sets the limit. At an end it magnifies noise far more than the others.</summary>
    public static StencilShape Sharp { get; } = new(13, 12, judge: new(15, 14));

    public int Points { get; }

    /// <summary>Of a wide shape, one of higher order that shows its error where there is no shorter step.</summary>
    public StencilShape Judge { get; }

    public double Weight(int order, int at, int read) => weights[order - 1][at][read];

    /// <summary>The most that the centred stencil makes of errors up to 1.</summary>
    public double InnerGain(int order) => weights[order - 1][Points / 2].Sum(Math.Abs);

    /// <summary>The same for the stencil at an end.</summary>
    public double EndGain(int order) => weights[order - 1][0].Sum(Math.Abs);

    /// <summary>
    /// Gram's polynomials at one of n points: p(k+1) = (2k+1)·(2x−n+1)·p(k) − k²·(n²−k²)·p(k−1). Whole numbers keep
    /// them exact, where a Vandermonde system would lose half of the digits.
    /// </summary>
    private static Jet[] Orthogonal(int points, int degree, int point)
    {
        Jet[] jets = new Jet[degree + 1];
        jets[0] = new(1, 0, 0);
        int centred = (2 * point) - points + 1;
        for (int term = 0; term < degree; term++)
        {
            Jet last = jets[term];
            Jet before = term == 0 ? default : jets[term - 1];
            int ahead = (2 * term) + 1;
            int behind = term * term * ((points * points) - (term * term));
            jets[term + 1] = new(
                (ahead * centred * last.Value) - (behind * before.Value),
                (ahead * ((centred * last.Slope) + (2 * last.Value))) - (behind * before.Slope),
                (ahead * ((centred * last.Curvature) + (4 * last.Slope))) - (behind * before.Curvature)
            );
        }

        return jets;
    }

    private readonly record struct Jet(BigInteger Value, BigInteger Slope, BigInteger Curvature);
}
