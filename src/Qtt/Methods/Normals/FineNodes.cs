using Qtt.Devices.Cpu;

namespace Qtt.Methods;

/// <summary>
/// Values of the sum of some digits, from which a Gaussian can be interpolated at any other: Chebyshev nodes, or all
/// the sums if those are as few. A value is kept times its weight, so that Euclidean norms are those of the grid.
/// </summary>
internal sealed class FineNodes
{
    // Empty if the nodes are all the sums.
    private readonly double[] barycentric = [];

    /// <param name="axis">The axis.</param>
    /// <param name="places">The places of the digits.</param>
    /// <param name="sharpness">The inverse of the Gaussian's standard deviation.</param>
    /// <param name="error">The error allowed, beside its peak.</param>
    /// <param name="before">The nodes with one more digit. After all the sums, no others can be reached.</param>
    public FineNodes(ScaledAxis axis, IReadOnlyList<double> places, double sharpness, double error, FineNodes? before)
    {
        // The nth derivative of a unit Gaussian is at most √n!.
        double radius = axis.Reach(places) / 2;
        int count = 0;
        for (double bound = 2; bound > error; bound *= sharpness * radius / 2 / Math.Sqrt(count))
        {
            count++;
        }

        if (Math.Pow(axis.Base, places.Count) <= count || before is { barycentric: [] })
        {
            Offsets = axis.Sums(places);
            Weights = [.. Offsets.Select(_ => 1.0)];
            return;
        }

        double[] angles = [.. Enumerable.Range(0, count).Select(node => (node + 0.5) / count)];
        Offsets = Array.ConvertAll(angles, angle => radius * (1 - double.CosPi(angle)));
        Weights = Array.ConvertAll(angles, angle => Math.Sqrt(double.SinPi(angle)));
        barycentric = [.. angles.Select((angle, node) => (node % 2 == 0 ? 1 : -1) * double.SinPi(angle))];
    }

    public double[] Offsets { get; }

    public double[] Weights { get; }

    public int Count => Offsets.Length;

    /// <summary>The rows that give the values at the next nodes, for each value of the digit that leaves.</summary>
    public HostMatrix Transition(FineNodes next, double place, int mode)
    {
        HostMatrix matrix = HostMatrix.Zeros(mode * next.Count, Count);
        for (int row = 0; row < matrix.Rows; row++)
        {
            (int digit, int node) = Math.DivRem(row, next.Count);
            Span<double> entries = matrix.Row(row);
            Cardinal((digit * place) + next.Offsets[node], entries);
            for (int own = 0; own < Count; own++)
            {
                entries[own] *= next.Weights[node] / Weights[own];
            }
        }

        return matrix;
    }

    private void Cardinal(double target, Span<double> values)
    {
        int nearest = 0;
        for (int node = 1; node < Count; node++)
        {
            nearest = Math.Abs(Offsets[node] - target) < Math.Abs(Offsets[nearest] - target) ? node : nearest;
        }

        if (barycentric.Length == 0 || Math.Abs(Offsets[nearest] - target) < 1e-290)
        {
            values[nearest] = 1;
            return;
        }

        double sum = 0;
        for (int node = 0; node < Count; node++)
        {
            values[node] = barycentric[node] / (target - Offsets[node]);
            sum += values[node];
        }

        foreach (ref double value in values)
        {
            value /= sum;
        }
    }
}
