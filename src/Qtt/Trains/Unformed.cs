using System.Collections.Immutable;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Qtt.Trains;

/// <summary>
/// A sum of trains and of entrywise products of two, which stands in for cores that would be too large to be useful.
/// </summary>
/// <param name="terms">The one or two factors of each. They have cores.</param>
internal sealed class Unformed(ImmutableArray<AnyTrain[]> terms)
{
    private AnyTrain? formed;

    public ImmutableArray<AnyTrain[]> Terms => terms;

    public bool IsComplex { get; } = terms.Any(term => term.Any(factor => factor.IsComplex));

    /// <summary>Those of the exact cores.</summary>
    public ImmutableArray<int> Ranks => [.. terms[0][0].Ranks.Select((_, bond) => RankAt(bond))];

    // Two threads may both make it; they get equal results, so either may win.
    public AnyTrain Formed =>
        formed ??= AnyTrain.FormedSum([.. terms.Select(term => (new WideNumber(1), Product(term)))], null);

    /// <summary>From the factors' values at the same points, each as its train's parts side by side.</summary>
    public WideNumber[] Values(Func<AnyTrain, WideNumber[]> valuesOf)
    {
        Dictionary<AnyTrain, WideNumber[]> known = terms
            .SelectMany(term => term)
            .Distinct()
            .ToDictionary(factor => factor, valuesOf);
        WideComplex Of(AnyTrain factor, int point) =>
            factor.IsComplex
                ? new(known[factor][2 * point], known[factor][(2 * point) + 1])
                : new(known[factor][point]);

        WideComplex At(int point) =>
            terms
                .Select(term => term.Select(factor => Of(factor, point)).Aggregate((a, b) => a.Times(b)))
                .Aggregate((a, b) => a.Plus(b));

        AnyTrain first = terms[0][0];
        return [.. Enumerable.Range(0, known[first].Length / first.PartCount).SelectMany(point => At(point).Parts)];
    }

    /// <summary>As <see cref="AnyTrain.Dense"/> gives them.</summary>
    public double[] Dense()
    {
        double[] sum = DenseProduct(terms[0]);
        foreach (AnyTrain[] term in terms[1..])
        {
            TensorPrimitives.Add<double>(sum, DenseProduct(term), sum);
        }

        return sum;
    }

    private static AnyTrain Product(AnyTrain[] factors) =>
        factors.Aggregate((a, b) => AnyTrain.BareProduct(a, b, Pairing.Hadamard, null));

    private double[] DenseProduct(AnyTrain[] factors)
    {
        // A double may hold the product and not its factors, so their scales come last.
        BalancedTrain[] trains = Array.ConvertAll(factors, own => (IsComplex ? own.AsComplex : own).Parts.Balanced);
        double[] product = Evaluation.Dense(trains[0] with { Exponent = 0 });
        foreach (BalancedTrain train in trains[1..])
        {
            double[] values = Evaluation.Dense(train with { Exponent = 0 });
            if (IsComplex)
            {
                Span<Complex> pairs = MemoryMarshal.Cast<double, Complex>(product.AsSpan());
                TensorPrimitives.Multiply(pairs, MemoryMarshal.Cast<double, Complex>(values), pairs);
            }
            else
            {
                TensorPrimitives.Multiply<double>(product, values, product);
            }
        }

        long exponent = trains.Sum(train => train.Exponent);
        return Array.ConvertAll(product, value => new WideNumber(value, exponent).ToDouble());
    }

    private int RankAt(int bond) => terms.Sum(term => term.Aggregate(1, (rank, factor) => rank * factor.Ranks[bond]));
}
