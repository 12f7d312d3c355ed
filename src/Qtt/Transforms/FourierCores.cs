using Qtt.Trains;

namespace Qtt.Transforms;

/// <summary>
/// The discrete Fourier transform's cores in closed form (Chen and Lindsey, "Direct interpolative construction of the
/// discrete Fourier transform as a matrix product operator"). A bond holds the digits still to come, as a number y in
/// [0, 1], by interpolation at Chebyshev nodes. A site takes the input's digit σ to the output's τ, whose significance
/// is the opposite: A[a, τ, σ, b] = P_a(y)·exp(±2πi·τ·y), with y = (σ + node b)/base.
/// The transform is symmetric, so with σ as the output's digit the same cores start at the input's lowest.
/// </summary>
internal sealed class FourierCores
{
    /// <summary>A core has the square of this many slices.</summary>
    public const int LargestBase = 128;

    /// <summary>The Lagrange polynomials' values at a point are no longer than this, as a vector.</summary>
    public const double Stretch = 1.5;

    private const int MostNodes = 23;

    private readonly double[] nodes;
    private readonly int sign;
    private readonly bool startsAtTop;
    private readonly Dictionary<(int, bool, bool), (Core, Core)> known = [];

    /// <summary>Takes the fewest nodes that leave so large an error on so many digits.</summary>
    public FourierCores(double allowed, int digits, int sign, bool startsAtTop)
    {
        this.sign = sign;
        this.startsAtTop = startsAtTop;
        int count = 1;
        for (Error = 2 * Math.PI * digits; Error > allowed && count < MostNodes; Error *= Math.PI / 2 / count)
        {
            count++;
        }

        count = Math.Max(2, count);
        nodes = [.. Enumerable.Range(0, count).Select(node => Math.Pow(double.SinPi(node / (2.0 * (count - 1))), 2))];
    }

    /// <summary>A bound on the relative error: 4·(π/2)^n/n! for each bond, with n nodes for one period.</summary>
    public double Error { get; }

    /// <summary>
    /// The first digit has nothing to interpolate, and after the last, y is 0, which is the first node.
    /// </summary>
    public (Core Real, Core Imaginary) At(int @base, bool isFirst, bool isLast)
    {
        if (known.TryGetValue((@base, isFirst, isLast), out (Core, Core) planes))
        {
            return planes;
        }

        Core real = new(isFirst ? 1 : nodes.Length, @base * @base, isLast ? 1 : nodes.Length);
        Core imaginary = new(real.LeftRank, real.Mode, real.RightRank);
        for (int index = 0; index < @base * real.RightRank; index++)
        {
            (int sigma, int right) = Math.DivRem(index, real.RightRank);
            double y = (sigma + nodes[right]) / @base;
            double[] weights = isFirst ? [1] : Lagrange(y);
            for (int tau = 0; tau < @base; tau++)
            {
                double turns = ((tau * sigma % @base) + (tau * nodes[right])) / @base;
                (double sine, double cosine) = double.SinCosPi(2 * sign * turns);
                int pair = startsAtTop ? (tau * @base) + sigma : (sigma * @base) + tau;
                for (int left = 0; left < weights.Length; left++)
                {
                    real[left, pair, right] = weights[left] * cosine;
                    imaginary[left, pair, right] = weights[left] * sine;
                }
            }
        }

        known[(@base, isFirst, isLast)] = (real, imaginary);
        return (real, imaginary);
    }

    private double[] Lagrange(double y)
    {
        // Added to every distance. It changes none but zero, whose node then takes all the weight.
        const double Touching = 1e-150;
        double[] weights = new double[nodes.Length];
        for (int node = 0; node < nodes.Length; node++)
        {
            double size = node == 0 || node == nodes.Length - 1 ? 0.5 : 1;
            weights[node] = (node % 2 == 0 ? size : -size) / (y - nodes[node] + Touching);
        }

        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }
}
