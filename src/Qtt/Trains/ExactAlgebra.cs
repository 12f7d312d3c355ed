using System.Numerics.Tensors;
using Qtt.Devices.Cpu;

namespace Qtt.Trains;

/// <summary>Sums and products that keep every rank: nothing is truncated, and nothing is factorized.</summary>
internal static class ExactAlgebra
{
    /// <summary>Σ cᵢ·Aᵢ: block-diagonal cores, with the coefficients in the last.</summary>
    public static BalancedTrain Combine(IReadOnlyList<(WideNumber Coefficient, BalancedTrain Train)> terms)
    {
        WideNumber[] scales = [.. terms.Select(term =>
            term.Coefficient.Times(new WideNumber(term.Train.Cores[^1].Values.Any(value => value != 0) ? 1 : 0, term.Train.Exponent)))];
        long exponent = scales.Where(scale => scale.Sign != 0).Select(scale => scale.Exponent).DefaultIfEmpty().Max();
        Core[] cores = new Core[terms[0].Train.Cores.Length];
        for (int site = 0; site < cores.Length; site++)
        {
            bool first = site == 0, last = site == cores.Length - 1;
            Core[] parts = [.. terms.Select(term => term.Train.Cores[site])];
            Core sum = cores[site] = new(first ? 1 : parts.Sum(part => part.LeftRank), parts[0].Mode, last ? 1 : parts.Sum(part => part.RightRank));
            for (int term = 0, left = 0, right = 0; term < parts.Length; term++)
            {
                HostMatrix part = parts[term].Tall;
                for (int row = 0; row < part.Rows; row++)
                {
                    Span<double> target = sum.Tall.Row((left * sum.Mode) + row).Slice(right, part.Columns);
                    TensorPrimitives.MultiplyAdd(part.Row(row), last ? scales[term].InUnits(exponent) : 1, target, target);
                }

                left += first ? 0 : parts[term].LeftRank;
                right += last ? 0 : parts[term].RightRank;
            }
        }

        return new BalancedTrain(cores, exponent);
    }

    /// <summary>A product of two trains, site by site: Kronecker products of the paired slices.</summary>
    public static BalancedTrain Multiply(BalancedTrain a, BalancedTrain b, Pairing pairing) =>
        BalancedTrain.Of([.. a.Cores.Zip(b.Cores, (first, second) => Kronecker(first, second, pairing))], a.Exponent + b.Exponent);

    /// <summary>The same function on more sites: <paramref name="places"/> says, in ascending order, where each core goes. A filler gets a rank and a mode size.</summary>
    public static BalancedTrain Embed(BalancedTrain train, ReadOnlySpan<int> places, IReadOnlyList<int> modeSizes, Func<int, int, Core>? filler = null)
    {
        Core[] cores = new Core[modeSizes.Count];
        for (int site = 0, next = 0; site < cores.Length; site++)
        {
            cores[site] = next < places.Length && places[next] == site
                ? train.Cores[next++]
                : (filler ?? Core.Identity)(site == 0 ? 1 : cores[site - 1].RightRank, modeSizes[site]);
        }

        return train with { Cores = cores };
    }

    /// <summary>
    /// Removes the sites for which there is a matrix (left × right) by multiplying it into a neighbour. One site must stay.
    /// With takeExponent, the matrices must be new and dense, and their scale is handed out as it goes.
    /// </summary>
    public static Core[] Contract(Core[] cores, Func<int, HostMatrix?> matrixOf, Action<int>? takeExponent = null)
    {
        List<Core> kept = [];
        HostMatrix? pending = null;
        for (int site = 0; site < cores.Length; site++)
        {
            Core core = cores[site];
            if (matrixOf(site) is { } matrix)
            {
                pending = pending is { } before ? before * matrix : matrix;
                takeExponent?.Invoke(TakeExponent(pending.Value.Values));
                continue;
            }

            kept.Add(pending is { } left ? new Core(left.Rows, core.Mode, core.RightRank, (left * core.Wide).Values) : core);
            pending = null;
        }

        if (pending is { } right)
        {
            kept[^1] = new Core(kept[^1].LeftRank, kept[^1].Mode, 1, (kept[^1].Tall * right).Values);
        }

        return [.. kept];
    }

    /// <summary>Σ over all entries of A·B.</summary>
    public static WideNumber Dot(BalancedTrain a, BalancedTrain b)
    {
        HostMatrix overlap = new([1], 1, 1);
        long exponent = a.Exponent + b.Exponent;
        foreach ((Core first, Core second) in a.Cores.Zip(b.Cores))
        {
            // overlap (a × b) ← Σ_s A_sᵀ·overlap·B_s
            overlap = first.Tall.Transposed * (overlap * second.Wide).Reshaped(first.LeftRank * first.Mode, second.RightRank);
            exponent += TakeExponent(overlap.Values);
        }

        return new WideNumber(overlap[0, 0], exponent);
    }

    /// <summary>Divides the values by the power of two that brings the largest near 1, and returns its exponent.</summary>
    public static int TakeExponent(Span<double> values)
    {
        double largest = TensorPrimitives.MaxMagnitude<double>(values);
        int exponent = largest == 0 || !double.IsFinite(largest) ? 0 : Math.Max(-1000, Math.ILogB(largest));
        TensorPrimitives.Multiply(values, Math.ScaleB(1, -exponent), values);
        return exponent;
    }

    public static Core Kronecker(Core a, Core b, Pairing pairing)
    {
        Core.CheckedCount((long)a.LeftRank * b.LeftRank, b.Mode, (long)a.RightRank * b.RightRank);
        Core product = new(a.LeftRank * b.LeftRank, b.Mode, a.RightRank * b.RightRank);
        for (int pair = 0; pair < pairing.PairCount(b.Mode); pair++)
        {
            DigitPair digits = pairing.Pair(b.Mode, pair);
            for (int left = 0; left < product.LeftRank; left++)
            {
                for (int right = 0; right < a.RightRank; right++)
                {
                    Span<double> target = product.Slice(digits.Result).Row(left).Slice(right * b.RightRank, b.RightRank);
                    TensorPrimitives.MultiplyAdd(b.Slice(digits.Second).Row(left % b.LeftRank), a[left / b.LeftRank, digits.First, right], target, target);
                }
            }
        }

        return product;
    }
}
