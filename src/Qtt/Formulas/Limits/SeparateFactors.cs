namespace Qtt.Formulas;

/// <summary>
/// A product as groups of factors that share no variable. Each has its own value or limit, so a jump in one variable
/// does not spoil a limit in another.
/// </summary>
internal sealed class SeparateFactors
{
    private readonly Tape tape;
    private readonly int product;
    private readonly List<int[]> groups = [];
    private readonly Dictionary<int[], LimitSearch> searches = [];

    public SeparateFactors(Tape tape, int product)
    {
        this.tape = tape;
        this.product = product;
        Node node = tape.NodeAt(product);
        for (int factor = 0; factor < node.Operands.Length; factor++)
        {
            Node next = node[factor];
            List<int[]> joined = groups.FindAll(group => group.Any(member => node[member].SharesAxisWith(next)));
            groups.RemoveAll(joined.Contains);
            groups.Add([.. joined.SelectMany(group => group).Order(), factor]);
        }
    }

    /// <summary>Null if there is one group only, or one has neither a value nor a limit.</summary>
    public WideReal? LimitAt(WideReal[] values, Predicate<int> isInDoubt)
    {
        if (groups.Count == 1)
        {
            return null;
        }

        WideReal? limit = 1;
        foreach (int[] group in groups)
        {
            limit *= LimitOf(group, values, isInDoubt);
        }

        return limit;
    }

    private WideReal? LimitOf(int[] group, WideReal[] values, Predicate<int> isInDoubt)
    {
        WideReal value = 1;
        bool anyInDoubt = false;
        foreach (int factor in group)
        {
            int source = tape.SourcesOf(product)[factor];
            value = tape.NodeAt(product).Operands[factor].Inverted ? value / values[source] : value * values[source];
            anyInDoubt |= isInDoubt(source);
        }

        if (value.IsFinite && !anyInDoubt)
        {
            return value;
        }

        if (!searches.TryGetValue(group, out LimitSearch? search))
        {
            search = new LimitSearch(tape, product, group);
            searches[group] = search;
        }

        return search.At(values);
    }
}
