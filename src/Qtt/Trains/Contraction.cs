using System.Numerics;
using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>
/// Sums an entrywise product over all entries, one factor at a time, so that no core of it is formed.
/// </summary>
internal static class Contraction
{
    public static WideComplex SumOfProduct(AnyTrain[] factors)
    {
        BalancedTrain[] trains = Array.ConvertAll(factors, factor => factor.Parts.Balanced);
        long exponent = trains.Sum(train => train.Exponent);

        // It has an index for each factor's bond.
        double[] overlap = [1];
        for (int site = 0; site < factors[0].SiteCount; site++)
        {
            Core[] cores = [.. trains.Select(train => train.Cores[site])];
            double[] sum = Passed(overlap, cores, digit: 0);
            for (int digit = 1; digit < cores[0].Mode; digit++)
            {
                TensorPrimitives.Add<double>(sum, Passed(overlap, cores, digit), sum);
            }

            overlap = sum;
            exponent += ExactAlgebra.TakeExponent(overlap);
        }

        // A complex factor's index is left open, and picks its real or its imaginary part.
        Complex[] powersOfI = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];
        Complex total = overlap
            .Select((value, parts) => value * powersOfI[int.PopCount(parts) % 4])
            .Aggregate(Complex.Add);
        return new(new(total.Real, exponent), overlap.Length > 1 ? new(total.Imaginary, exponent) : null);
    }

    /// <summary>
    /// Each factor takes the first index and leaves its next one last, so the order comes round again.
    /// </summary>
    private static double[] Passed(double[] overlap, Core[] cores, int digit) =>
        cores.Aggregate(overlap, (values, core) =>
            (new HostMatrix(values, core.LeftRank, values.Length / core.LeftRank).Transposed * core.Slice(digit)).Values
        );
}
