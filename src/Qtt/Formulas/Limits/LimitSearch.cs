namespace Qtt.Formulas;

/// <summary>
/// The limit of one subexpression at a point. It exists if all paths that stay within the grid's box and the
/// function's domain agree on it.
/// </summary>
internal sealed class LimitSearch
{
    // Most limits need the fewest terms. The last is enough for a zero of the twentieth order.
    private static readonly int[] Rooms = [3, 8, 21];

    private readonly Tape tape;
    private readonly GermTape ofLeaves;

    // The subexpression as a function of one inner part alone, for which two sides settle the matter.
    private readonly GermTape[] ofOnePart;

    // The same point comes again and again, with only other variables changed.
    private readonly Dictionary<GermTape, (WideReal[] Point, WideReal? Limit)> latest = [];

    /// <summary>If <paramref name="factors"/> is given, the root is a product of which only those count.</summary>
    public LimitSearch(Tape tape, int root, int[]? factors = null)
    {
        this.tape = tape;
        ofLeaves = new GermTape(tape, root, factors);

        // A clamp counts, so that u·log(u) has its limit wherever u = max(g, 0) is held at zero.
        Node argument = factors is null ? tape.NodeAt(root).Argument : tape.NodeAt(root)[factors[0]].Argument;
        bool IsPart(Node node) =>
            (node == argument && !node.IsLeaf)
            || (node.Kind is NodeKind.Min or NodeKind.Max && node.Argument == argument);

        IEnumerable<int> parts = ofLeaves.Steps[..^1].Where(step => IsPart(tape.NodeAt(step)));
        ofOnePart =
        [
            .. parts.Select(part => new GermTape(tape, root, factors, part)).Where(cut => cut.Arguments.Length == 1),
        ];
    }

    /// <summary><paramref name="values"/> has the value of each earlier step. Null if no limit is found.</summary>
    public WideReal? At(WideReal[] values)
    {
        foreach (GermTape function in ofOnePart)
        {
            if (Remembered(function, values) is { } limit)
            {
                return limit;
            }
        }

        return Remembered(ofLeaves, values);
    }

    private static Germ Follow(GermTape function, WideReal[] point, Approach[] path)
    {
        Germ germ = Germ.Unknown;
        foreach (int room in Rooms)
        {
            germ = function.Along(path.Select((approach, index) => approach.To(point[index], room)));
            if (germ == Germ.Undefined || germ.Diverges || germ.Limit is not null)
            {
                break;
            }
        }

        return germ;
    }

    private WideReal? Remembered(GermTape function, WideReal[] values)
    {
        WideReal[] point = Array.ConvertAll(function.Arguments, step => values[step]);
        if (latest.TryGetValue(function, out (WideReal[] Point, WideReal? Limit) known))
        {
            if (known.Point.AsSpan().SequenceEqual(point))
            {
                return known.Limit;
            }
        }

        WideReal? limit = null;
        if (point.Length > 0 && Array.TrueForAll(point, value => value.IsFinite))
        {
            limit = NearbySeries.ValueAt(tape, function, point) ?? Agreed(function, point, values);
        }

        latest[function] = (point, limit);
        return limit;
    }

    private WideReal? Agreed(GermTape function, WideReal[] point, WideReal[] values)
    {
        int[] sides = [.. function.Arguments.Select(step => OnlySideOf(step, values))];
        Approach Inside(Approach approach, int index) =>
            sides[index] * approach.Weight < 0 ? approach with { Weight = -approach.Weight } : approach;

        Inexact? best = null;
        foreach (Approach[] path in Paths(function, values))
        {
            Germ germ = Follow(function, point, [.. path.Select(Inside)]);
            if (germ == Germ.Undefined)
            {
                continue;
            }

            if (germ.Limit is not { } limit || !(limit - (best ?? limit)).MayBeZero)
            {
                return null;
            }

            best = best is { } other && !other.Error.Exceeds(limit.Error) ? other : limit;
        }

        return best?.Value;
    }

    /// <summary>The way into the box, for a variable on its edge; otherwise 0.</summary>
    private int OnlySideOf(int step, WideReal[] values)
    {
        if (tape.NodeAt(step).Domain is not { } domain)
        {
            return 0;
        }

        return (values[step] == domain.Low ? 1 : 0) - (values[step] == domain.High ? 1 : 0);
    }

    private IEnumerable<Approach[]> Paths(GermTape function, WideReal[] values)
    {
        int count = function.Arguments.Length;
        IEnumerable<Approach[]> lines = Approaches.Lines(count);
        if (count == 1)
        {
            return lines;
        }

        // Opposite lines show both sides of a lone zero, unless the box bars one of them.
        int[] zeros = [.. function.Steps[..^1].Where(step => VanishesFirst(step, values))];
        int[] leaves = [.. zeros.SelectMany(zero => new GermTape(tape, zero).Arguments).Distinct()];
        bool isLoneZero = zeros.Length == 1 && leaves.All(leaf => OnlySideOf(leaf, values) == 0);
        if (isLoneZero || leaves.Length == 1)
        {
            return lines;
        }

        int[] involved = [.. leaves.Select(leaf => Array.IndexOf(function.Arguments, leaf))];
        IEnumerable<double> powers = function
            .Steps.Select(tape.NodeAt)
            .Where(node => node.HasConstantPower && double.IsNormal(node[1].Value))
            .Select(node => Math.Abs(node[1].Value));
        return lines.Concat(Approaches.Curves(count, involved, powers));
    }

    /// <summary>Whether a step is zero or not finite though none of its varying operands is.</summary>
    private bool VanishesFirst(int step, WideReal[] values)
    {
        bool IsSingular(int one) =>
            tape.NodeAt(one).Kind != NodeKind.Constant && (values[one].IsZero || !values[one].IsFinite);

        return IsSingular(step) && !tape.SourcesOf(step).ToArray().Any(IsSingular);
    }
}
