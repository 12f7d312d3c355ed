using Qtt.Devices.Cpu;
using Qtt.Trains;

namespace Qtt.Methods;

/// <summary>The partial product of some leading digits, which says all that is left of the argument there.</summary>
internal readonly record struct Prefix(int Depth, double[] Partial);

/// <summary>
/// A composition's argument, ready to be cut at any bond. Each bond's last index stands for a constant, and the others
/// for functions centred on zero and of size 1. So a narrow patch's own variation loses no digits to its mean.
/// </summary>
internal sealed class PatchArgument
{
    // A range is tightened by enclosing the patch's parts, for as long as a level gains this share.
    private const int DeepestRefinement = 4;
    private const double WorthwhileGain = 0.02;

    private readonly Core[] cores;
    private readonly SuffixBounds bounds;

    public PatchArgument(BalancedTrain train)
    {
        // Balanced from the right, behind a core of one digit that picks the argument out of the first bond.
        SuffixBounds plain = new(train.Cores);
        Core opening = new(1, 1, 2, [1, plain.Centres(0)[0]]);
        Core[] centred =
        [
            opening,
            .. train.Cores.Select((core, site) => Centred(core, plain, site, site == train.Cores.Length - 1)),
        ];
        BalancedTrain balanced = BalancedTrain.Of(Core.Mirrored(centred), train.Exponent);
        Core[] all = Core.Mirrored(balanced.Cores);
        int exponent = (int)Math.Clamp(balanced.Exponent, -2000, 2000);
        cores = all[1..];
        bounds = new SuffixBounds(cores);
        Root = new Prefix(0, Array.ConvertAll(all[0].Values, value => Math.ScaleB(value, exponent)));
    }

    public IReadOnlyList<Core> Cores => cores;

    public Prefix Root { get; }

    public Prefix[] Children(Prefix prefix)
    {
        Core core = cores[prefix.Depth];
        double[] all = (new HostMatrix(prefix.Partial, 1, core.LeftRank) * core.Wide).Values;
        return [.. all.Chunk(core.RightRank).Select(partial => new Prefix(prefix.Depth + 1, partial))];
    }

    /// <summary>Holds every value that the argument has after these digits.</summary>
    public Interval Enclose(Prefix prefix)
    {
        Interval Plain(Prefix part) => bounds.Enclose(part.Partial, part.Depth);

        Interval best = Plain(prefix);
        Prefix[] parts = [prefix];
        for (int level = 0; level < DeepestRefinement && parts[0].Depth < cores.Length; level++)
        {
            parts = [.. parts.SelectMany(Children)];
            Interval hull = parts.Select(Plain).Aggregate((a, b) => a.Hull(b));
            bool hasGained = hull.Width < (1 - WorthwhileGain) * best.Width;
            best = hull;
            if (!hasGained || parts.Length >= 1 << DeepestRefinement)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Two rows that mix the functions of a prefix's bond into (G − middle)/radius and into 1.</summary>
    public double[] Entry(Prefix prefix, Interval window)
    {
        int rank = prefix.Partial.Length;
        double one = 1 / bounds.Centres(prefix.Depth)[^1];
        double scale = window.Radius > 0 ? 1 / window.Radius : 0;
        double[] rows = new double[2 * rank];
        for (int index = 0; index < rank - 1; index++)
        {
            rows[index] = scale * prefix.Partial[index];
        }

        rows[rank - 1] = scale * (prefix.Partial[^1] - (window.Middle * one));
        rows[^1] = one;
        return rows;
    }

    /// <summary>
    /// With c the centres, R − c = Σ A·(R′ − c′) + (A·c′ − c)·1. After the last site R′ − c′ is zero.
    /// </summary>
    private static Core Centred(Core core, SuffixBounds plain, int site, bool isLast)
    {
        int constant = isLast ? 0 : core.RightRank;
        double Entry(int left, int digit, int right)
        {
            if (left == core.LeftRank)
            {
                return right == constant ? 1 : 0;
            }

            return right == constant
                ? Summed.Products(core.Slice(digit).Row(left), plain.Centres(site + 1)) - plain.Centres(site)[left]
                : core[left, digit, right];
        }

        return Core.Of(core.LeftRank + 1, core.Mode, constant + 1, Entry);
    }
}
