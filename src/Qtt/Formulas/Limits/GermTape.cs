namespace Qtt.Formulas;

/// <summary>A subexpression of a tape, as a function of some of its steps, evaluated on germs.</summary>
internal sealed class GermTape
{
    private readonly Tape tape;
    private readonly int root;
    private readonly int[]? factors;
    private readonly Dictionary<int, Germ> germs = [];

    /// <summary>
    /// Its arguments are the leaves that it reaches without passing the cut, and the cut if any. If
    /// <paramref name="factors"/> is given, the root is a product, and only those of its operands count.
    /// </summary>
    public GermTape(Tape tape, int root, int[]? factors = null, int? cut = null)
    {
        this.tape = tape;
        this.root = root;
        this.factors = factors;
        HashSet<int> reached = [root];
        Stack<int> open = new(reached);
        while (open.TryPop(out int step))
        {
            foreach (int source in step == cut ? [] : SourcesOf(step))
            {
                if (reached.Add(source))
                {
                    open.Push(source);
                }
            }
        }

        Steps = [.. reached.Order()];
        Arguments = [.. Steps.Where(step => step == cut || tape.NodeAt(step).IsLeaf)];
    }

    /// <summary>Operands first.</summary>
    public int[] Steps { get; }

    public int[] Arguments { get; }

    /// <summary>The germ of every step on the last path.</summary>
    public IEnumerable<Germ> Germs => germs.Values;

    /// <summary>The germ along a path, which has one for each argument.</summary>
    public Germ Along(IEnumerable<Germ> path)
    {
        germs.Clear();
        foreach ((int step, Germ germ) in Arguments.Zip(path))
        {
            germs[step] = germ;
        }

        foreach (int step in Steps.Where(step => !germs.ContainsKey(step)))
        {
            Germ Operand(int source, int index) => Counts(step, index) ? germs[source] : 1;

            Germ[] operands = [.. tape.SourcesOf(step).ToArray().Select(Operand)];
            germs[step] = Apply(tape.NodeAt(step), operands);
            if (germs[step] == Germ.Undefined)
            {
                return Germ.Undefined;
            }
        }

        return germs[root];
    }

    private static Germ Apply(Node node, Germ[] operands)
    {
        if (operands.Contains(Germ.Unknown))
        {
            return Germ.Unknown;
        }

        return node.Kind switch
        {
            NodeKind.Constant when node.WideValue == node.Value => node.Value,
            NodeKind.Constant => Germ.Constant(Inexact.Rounded(node.WideValue, 0)),
            NodeKind.Sum => Inverted(node, operands, term => -term).Aggregate((sum, term) => sum + term),
            NodeKind.Product => Inverted(node, operands, Reciprocal).Aggregate((product, factor) => product * factor),
            NodeKind.Power => GermPowers.Raise(operands[0], operands[1]),
            NodeKind.Min => -RoughGerms.Max(-operands[0], -operands[1]),
            NodeKind.Max => RoughGerms.Max(operands[0], operands[1]),
            NodeKind.Mod => RoughGerms.Mod(operands[0], operands[1]),
            NodeKind.Atan2 => RoughGerms.Atan2(operands[0], operands[1]),
            _ => node.Function?.OnGerm(operands[0]) ?? Germ.Unknown,
        };
    }

    private static Germ Reciprocal(Germ x) => GermPowers.Raise(x, -1);

    private static IEnumerable<Germ> Inverted(Node node, Germ[] operands, Func<Germ, Germ> invert) =>
        operands.Select((germ, index) => node.Operands[index].Inverted ? invert(germ) : germ);

    private bool Counts(int step, int operand) => step != root || factors is null || factors.Contains(operand);

    private IEnumerable<int> SourcesOf(int step) =>
        tape.SourcesOf(step).ToArray().Where((_, index) => Counts(step, index));
}
