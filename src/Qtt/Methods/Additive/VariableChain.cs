using System.Numerics.Tensors;
using Qtt.Devices;
using Qtt.Devices.Cpu;
using Qtt.DeviceTrains;
using Qtt.Polynomials;
using Qtt.Problems;
using Qtt.Rounding;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>
/// f(y₁ + … + yₙ) as a train with one core for each y, whose digit is the degree of a Chebyshev polynomial on that y's
/// range. It is multiscale interpolation from the last y to the first, with Chebyshev nodes in place of digits.
/// </summary>
/// <param name="Cores">The parts right of each bond have a mean square near 1 over the ranges.</param>
/// <param name="Exponent">The binary scale.</param>
/// <param name="Sizes">For each y, the most that each of its polynomials adds to the function.</param>
internal sealed record VariableChain(Core[] Cores, int Exponent, double[][] Sizes)
{
    // Nothing is known of how the ys are spread over their ranges, so every value of them counts nearly alike.
    private const double Cap = 4;

    /// <summary>The profile needs this degree on its range, and the chain may be off by so much anywhere.</summary>
    public static VariableChain Of(LoadContext context, Profile profile, int degree, Interval[] ranges, double allowed)
    {
        Workspace workspace = context.Engine.Workspace;
        double each = allowed / Math.Sqrt(ranges.Length) / (Cap * Cap);
        WindowNodes nodes = new(degree, local: false);
        double[] samples = profile.Sample(ChebyshevNodes.On(profile.Range, nodes.Nodes));
        double size = Math.Abs(TensorPrimitives.MaxMagnitude<double>(samples));
        int exponent = ExactAlgebra.TakeExponent(samples);

        Dictionary<double, double[]> sizesOf = ranges
            .Select(range => range.Radius)
            .Distinct()
            .ToDictionary(radius => radius, radius => EnvelopeOn(profile, radius, degree, each, size));
        double[][] sizes = [.. ranges.Select(range => sizesOf[range.Radius])];
        int[] counts = [.. sizes.Select(own => own.Length)];
        Cut cut = new(
            Math.ScaleB(Math.Max(each, Budget.ShareOfNoise * profile.Noise), -exponent) * Math.Sqrt(samples.Length),
            2 * Precision.LeftByQr,
            context.MaxRank
        );

        DeviceMatrix start = workspace.Upload(samples, 1, samples.Length);
        Sweep sweep = Sweep.Run(
            context.Engine,
            counts,
            leftward: true,
            Factorization.Qr,
            start,
            Absorb,
            _ => cut,
            rare: new RarePoints(workspace, Cap)
        );
        workspace.Release(start);
        if (sweep.ReachedMaxRank)
        {
            context.Reached(StopReason.MaxRank);
        }

        return new VariableChain([.. sweep.Cores.Select(core => InPolynomials(workspace, core))], exponent, sizes);

        // The carry is at nodes of the sum of this y and those before it.
        DeviceMatrix Absorb(DeviceMatrix carry, int index)
        {
            double before = ranges[..index].Sum(range => range.Radius);
            double reach = before + ranges[index].Radius;
            WindowNodes onto = index == 0 ? new WindowNodes(0, local: false) : nodes;
            double[] centres =
            [
                .. ChebyshevNodes.Gauss(counts[index] - 1).Select(node => node * ranges[index].Radius / reach),
            ];
            DeviceMatrix unfolded = workspace.Allocate((long)centres.Length * carry.Rows, onto.Nodes.Length);
            nodes.Interpolate(workspace, carry, unfolded, onto, centres, before / reach, 1 / Math.Sqrt(centres.Length));
            return unfolded;
        }
    }

    /// <summary>Bounds on the Chebyshev coefficients that the profile needs on any window of this radius.</summary>
    private static double[] EnvelopeOn(Profile profile, double radius, int most, double tolerance, double size)
    {
        const int MostWindows = 256;
        Interval range = profile.Range;
        int gaps = (int)Math.Clamp(range.Width / radius, 1, MostWindows);
        double width = Math.Min(range.Width, Math.Max(2 * radius, 2 * range.Width / gaps));
        for (int degree = 16; ; degree *= 2)
        {
            double[] envelope = new double[degree + 1];
            for (int window = 0; window <= gaps; window++)
            {
                double low = range.Low + ((range.Width - width) * window / gaps);
                double[] arguments = ChebyshevNodes.On(
                    new Interval(low, Math.Min(range.High, low + width)),
                    ChebyshevNodes.Lobatto(degree)
                );
                TensorPrimitives.MaxMagnitude<double>(
                    envelope,
                    ChebyshevNodes.FromLobatto(profile.Sample(arguments)),
                    envelope
                );
            }

            int? chopped = Chop.Degree(envelope, tolerance, size, profile.Noise);
            if (chopped is null && degree < 2 * most)
            {
                continue;
            }

            // Windows that overlap by half can still miss the worst place by a little.
            double[] bounds = envelope[..(1 + Math.Min(Math.Min(most, degree), 2 + (chopped ?? most) * 9 / 8))];
            double bound = Math.Max(Precision.Epsilon * size, double.Epsilon);
            for (int k = bounds.Length - 1; k >= 0; k--)
            {
                bound = Math.Max(bound, Math.Abs(bounds[k]));
                bounds[k] = bound;
            }

            return bounds;
        }
    }

    /// <summary>Takes over a sweep's core, whose digit is a Gauss node and which is orthonormal in their sum.</summary>
    private static Core InPolynomials(Workspace workspace, DeviceCore own)
    {
        Core atNodes = new(own.LeftRank, own.Mode, own.RightRank, workspace.Download(own.Memory));
        workspace.Release(own.Memory);

        int count = own.Mode;
        HostMatrix transform = HostMatrix.Zeros(count, count);
        for (int k = 0; k < count; k++)
        {
            for (int node = 0; node < count; node++)
            {
                transform[k, node] = (k == 0 ? 1 : 2) * double.CosPi(k * (node + 0.5) / count) / Math.Sqrt(count);
            }
        }

        Core core = new(own.LeftRank, count, own.RightRank);
        for (int left = 0; left < core.LeftRank; left++)
        {
            HostMatrix.Multiply(
                transform,
                atNodes.Tall.RowRange(left * count, count),
                core.Tall.RowRange(left * count, count)
            );
        }

        return core;
    }
}
