using Qtt.Formulas;

namespace Qtt.Problems;

/// <summary>
/// A formula's enclosure on one box after another. Only what depends on the sides that moved is found again, so halving
/// each of a thousand sides in turn costs a few passes over the formula, and not a thousand.
/// </summary>
internal sealed class MovingEnclosure
{
    // A longer sum or product keeps a binary tree of its partial results.
    private const int MostOperandsInTurn = 32;

    private readonly Tape tape;
    private readonly Func<Interval, Interval> partOf;
    private readonly Interval[] sides;
    private readonly Interval[] enclosures;
    private readonly Interval[] operands;
    private readonly Interval[]?[] trees;
    private readonly List<(int Step, int Operand)>[] users;
    private readonly int[] stepOfSide;
    private readonly bool[] isStale;

    /// <summary>The formula is enclosed on a part of each side, such as one point.</summary>
    public MovingEnclosure(Tape tape, Func<Interval, Interval> partOf)
    {
        this.tape = tape;
        this.partOf = partOf;
        sides = [.. tape.Leaves.Select(_ => new Interval(double.NaN, double.NaN))];
        enclosures = new Interval[tape.Length];
        operands = new Interval[MostOperandsInTurn];
        trees = new Interval[tape.Length][];
        users = [.. enclosures.Select(_ => new List<(int, int)>())];
        stepOfSide = new int[sides.Length];
        isStale = [.. enclosures.Select(_ => true)];
        for (int step = 0; step < tape.Length; step++)
        {
            ReadOnlySpan<int> sources = tape.SourcesOf(step);
            trees[step] = sources.Length > MostOperandsInTurn ? new Interval[2 * sources.Length] : null;
            for (int operand = 0; operand < sources.Length; operand++)
            {
                users[sources[operand]].Add((step, operand));
            }

            if (tape.NodeAt(step).IsLeaf)
            {
                stepOfSide[tape.LeafOf(step)] = step;
            }
        }
    }

    /// <summary>The enclosures of the whole formula's operands, on the box that was last enclosed.</summary>
    public Interval[] OfOperands() =>
        Array.ConvertAll(tape.SourcesOf(tape.Length - 1).ToArray(), step => enclosures[step]);

    public Interval On(Interval[] box)
    {
        for (int side = 0; side < box.Length; side++)
        {
            if (box[side].Low != sides[side].Low || box[side].High != sides[side].High)
            {
                sides[side] = box[side];
                isStale[stepOfSide[side]] = true;
            }
        }

        // Operands come before what uses them.
        for (int step = Array.IndexOf(isStale, true); step >= 0; step = Array.IndexOf(isStale, true, step))
        {
            enclosures[step] = Enclose(step);
            isStale[step] = false;
            foreach ((int user, int operand) in users[step])
            {
                isStale[user] = true;
                if (trees[user] is { } tree)
                {
                    Replace(tree, tape.NodeAt(user), operand, enclosures[step]);
                }
            }
        }

        return enclosures[^1];
    }

    /// <summary>The operands are the second half of a tree, and each earlier place joins two later ones.</summary>
    private static void Replace(Interval[] tree, Node node, int operand, Interval value)
    {
        bool isSum = node.Kind == NodeKind.Sum;
        if (node.Operands[operand].Inverted)
        {
            value = isSum ? -value : Interval.Point(1) / value;
        }

        int place = (tree.Length / 2) + operand;
        tree[place] = value;
        for (place /= 2; place > 0; place /= 2)
        {
            Interval a = tree[2 * place];
            Interval b = tree[(2 * place) + 1];
            tree[place] = isSum ? a + b : (a * b).WithRangeErrors(isTrulyZero: a.IsZero || b.IsZero);
        }
    }

    private Interval Enclose(int step)
    {
        Node node = tape.NodeAt(step);
        ReadOnlySpan<int> sources = tape.SourcesOf(step);
        if (sources.IsEmpty)
        {
            return node.IsLeaf
                ? partOf(sides[tape.LeafOf(step)])
                : Interval.Point(node.Value).WithRangeErrors(node.WideValue == node.Value);
        }

        if (trees[step] is { } tree)
        {
            return tree[1];
        }

        for (int operand = 0; operand < sources.Length; operand++)
        {
            operands[operand] = enclosures[sources[operand]];
        }

        return Operation.Enclose(node, operands.AsSpan(0, sources.Length));
    }
}
