using System.Numerics.Tensors;
using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Searching;

/// <summary>The largest entry found, its digits, and a bound that no entry passes.</summary>
internal readonly record struct Summit(double Value, int[] Digits, double Bound);

/// <summary>
/// Branch and bound over digit prefixes, with interval arithmetic on the cores for what the other digits can add.
/// </summary>
internal sealed class ExtremeSearch(Core[] cores)
{
    private readonly SuffixBounds suffixes = new(cores);

    /// <summary>
    /// Tries to beat a known entry of sign × the train, until none can by more than the gap or the branchings run out.
    /// </summary>
    public Summit Improve(int sign, Summit known, double gap, int branchings)
    {
        Prefix root = new(Parent: null, Digit: 0, Length: 0, Partial: [sign]);
        PriorityQueue<Prefix, double> open = new([(root, double.NegativeInfinity)]);
        double bound = double.NegativeInfinity;
        while (open.TryDequeue(out Prefix? prefix, out double negated))
        {
            if (-negated <= known.Value + gap || branchings <= 0)
            {
                bound = -negated;
                break;
            }

            // Diving to a whole entry raises the value to beat, which prunes the rest.
            while (prefix is not null && prefix.Length < cores.Length)
            {
                branchings--;
                prefix = Branch(prefix, open, known.Value + gap);
            }

            if (prefix is not null && prefix.Partial[0] > known.Value)
            {
                known = new Summit(prefix.Partial[0], prefix.Digits(), known.Bound);
            }
        }

        return known with
        {
            Bound = Math.Max(bound, known.Value),
        };
    }

    /// <summary>Queues a prefix's children, and returns the most promising one if that can still win.</summary>
    private Prefix? Branch(Prefix prefix, PriorityQueue<Prefix, double> open, double toBeat)
    {
        Core core = cores[prefix.Length];
        HostMatrix partial = new(prefix.Partial, 1, core.LeftRank);
        HostMatrix partials = (partial * core.Wide).Reshaped(core.Mode, core.RightRank);
        double[] bounds = new double[core.Mode];
        for (int digit = 0; digit < core.Mode; digit++)
        {
            bounds[digit] = suffixes.Enclose(partials.Row(digit), prefix.Length + 1).High;
        }

        int best = TensorPrimitives.IndexOfMax<double>(bounds);
        Prefix? next = null;
        for (int digit = 0; digit < core.Mode; digit++)
        {
            Prefix child = new(prefix, digit, prefix.Length + 1, partials.Row(digit).ToArray());
            if (digit == best && bounds[digit] > toBeat)
            {
                next = child;
            }
            else
            {
                open.Enqueue(child, -bounds[digit]);
            }
        }

        return next;
    }

    private sealed record Prefix(Prefix? Parent, int Digit, int Length, double[] Partial)
    {
        public int[] Digits()
        {
            int[] digits = new int[Length];
            for (Prefix step = this; step.Parent is not null; step = step.Parent)
            {
                digits[step.Length - 1] = step.Digit;
            }

            return digits;
        }
    }
}
