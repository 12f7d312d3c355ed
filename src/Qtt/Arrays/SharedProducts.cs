using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Arrays;

/// <summary>
/// Evaluates a train at points that have many digits in common, as those of a slice do. It works inwards from both
/// ends, and finds the product of each distinct prefix and suffix once.
/// </summary>
internal sealed class SharedProducts
{
    // For each point, its row among the products.
    private readonly int[] rows;
    private HostMatrix products = new([1], 1, 1);
    private long exponent;

    private SharedProducts(int points) => rows = new int[points];

    /// <summary>
    /// The digits are by site and then by point. A complex train gives each value's parts side by side.
    /// </summary>
    public static WideNumber[] Values(AnyTrain train, int[][] digits)
    {
        BalancedTrain cores = train.Parts.Balanced;
        SharedProducts left = new(digits[0].Length);

        // Each part of a complex value has its own suffixes.
        SharedProducts[] rights =
        [
            .. Enumerable.Range(0, train.PartCount).Select(_ => new SharedProducts(digits[0].Length)),
        ];
        for (int part = 0; train.IsComplex && part < rights.Length; part++)
        {
            rights[part].products = new(cores.Cores[^1].Mirrored().Slice(part).Row(0).ToArray(), 1, 2);
        }

        int first = 0;
        for (int last = train.SiteCount - 1; first <= last; )
        {
            if (left.products.Rows <= rights[0].products.Rows)
            {
                left.Pass(cores.Cores[first], digits[first]);
                first++;
                continue;
            }

            Core mirrored = cores.Cores[last].Mirrored();
            Array.ForEach(rights, right => right.Pass(mirrored, digits[last]));
            last--;
        }

        WideNumber[] values = new WideNumber[left.rows.Length * rights.Length];
        for (int index = 0; index < values.Length; index++)
        {
            (int point, int part) = Math.DivRem(index, rights.Length);
            SharedProducts right = rights[part];
            double value = Summed.Products(left.products.Row(left.rows[point]), right.products.Row(right.rows[point]));
            values[index] = new(value, cores.Exponent + left.exponent + right.exponent);
        }

        return values;
    }

    private void Pass(Core core, int[] digits)
    {
        // Of each row's branches, one for each digit, only those that some point takes are kept.
        HostMatrix branches = (products * core.Wide).Reshaped(products.Rows * core.Mode, core.RightRank);
        int[] newRows = new int[branches.Rows];
        List<double> kept = [];
        for (int point = 0; point < rows.Length; point++)
        {
            int branch = (rows[point] * core.Mode) + digits[point];
            if (newRows[branch] == 0)
            {
                kept.AddRange(branches.Row(branch));
                newRows[branch] = kept.Count / core.RightRank;
            }

            rows[point] = newRows[branch] - 1;
        }

        products = new([.. kept], kept.Count / core.RightRank, core.RightRank);
        exponent += ExactAlgebra.TakeExtremeExponent(products.Values);
    }
}
