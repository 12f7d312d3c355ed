namespace Qtt.Formulas;

/// <summary>
/// Evaluates one point again: in wide arithmetic, and if that is not enough, with each smallest subexpression that
/// is indeterminate there replaced by its limit.
/// </summary>
internal sealed class PointRepair(Tape tape)
{
    private readonly WideReal[] values = new WideReal[tape.Length];
    private readonly Origin[] origins = new Origin[tape.Length];
    private readonly LimitSearch?[] searches = new LimitSearch?[tape.Length];
    private readonly SeparateFactors?[] products = new SeparateFactors?[tape.Length];
    private readonly WideReal[] gathered = new WideReal[tape.MostOperands];

    /// <summary>What went into a step's value, besides ordinary arithmetic.</summary>
    [Flags]
    private enum Origin
    {
        Ordinary = 0,
        Limit = 1,
        MissedZero = 2,
        Infinity = 4,
    }

    /// <summary>The true value at a point of the chunk; the plain one if there is none.</summary>
    public double ValueAt(in Tape.Chunk chunk, int point, Fault fault)
    {
        for (int step = 0; step < values.Length; step++)
        {
            Node node = tape.NodeAt(step);
            values[step] = node.Kind switch
            {
                NodeKind.Constant => node.WideValue,
                NodeKind.Variable or NodeKind.Input => chunk[step][point],
                _ => WideOperation.Apply(node, OperandsOf(step)),
            };
        }

        bool needsLimits = !values[^1].IsFinite || fault.HasFlag(Fault.MissedZero);
        bool isInDomain = !needsLimits || TryTakeLimits();
        return isInDomain && !values[^1].IsNaN ? values[^1].ToDouble() : chunk[values.Length - 1][point];
    }

    private static bool AreFinite(ReadOnlySpan<WideReal> operands)
    {
        foreach (WideReal operand in operands)
        {
            if (!operand.IsFinite)
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsAtBreak(Node node, ReadOnlySpan<WideReal> operands) =>
        Operation.Breaks(node, Array.ConvertAll(operands.ToArray(), operand => Interval.Point(operand.Nearest())));

    private static Origin OriginOf(Node node, WideReal value, ReadOnlySpan<WideReal> operands)
    {
        if (!value.IsFinite)
        {
            return Origin.Infinity;
        }

        double largest = 0;
        foreach (WideReal operand in operands)
        {
            largest = Math.Max(largest, Math.Abs(operand.ToDouble()));
        }

        bool isMissed = MissedZero.IsPossible(node) && MissedZero.Explains(node, value.ToDouble(), largest);
        return isMissed ? Origin.MissedZero : Origin.Ordinary;
    }

    private ReadOnlySpan<WideReal> OperandsOf(int step)
    {
        ReadOnlySpan<int> sources = tape.SourcesOf(step);
        for (int index = 0; index < sources.Length; index++)
        {
            gathered[index] = values[sources[index]];
        }

        return gathered.AsSpan(0, sources.Length);
    }

    /// <summary>False if the point is outside a function's domain, which no limit can mend.</summary>
    private bool TryTakeLimits()
    {
        for (int step = 0; step < values.Length; step++)
        {
            if (!tape.SourcesOf(step).IsEmpty && !TryRepair(step))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryRepair(int step)
    {
        Node node = tape.NodeAt(step);
        ReadOnlySpan<WideReal> operands = OperandsOf(step);
        Origin inherited = Origin.Ordinary;
        foreach (int source in tape.SourcesOf(step))
        {
            inherited |= origins[source];
        }

        WideReal value = WideOperation.Apply(node, operands);
        values[step] = value;
        origins[step] = inherited | OriginOf(node, value, operands);

        // Such a function's own pole stays one, whichever way it is approached.
        bool isFunction = node.Kind == NodeKind.Call || node.HasConstantPower;
        if (isFunction && inherited == Origin.Ordinary && AreFinite(operands))
        {
            return !value.IsNaN || IsAtBreak(node, operands);
        }

        // The side from which a limit is reached decides a jump, and the sign of an infinity.
        bool dependsOnSide =
            inherited.HasFlag(Origin.Limit) && (IsAtBreak(node, operands) || JoinsLimitToInfinity(step));
        bool mayBeIndeterminate = inherited.HasFlag(Origin.MissedZero) && node.Kind == NodeKind.Product;
        if (value.IsFinite && !dependsOnSide && !mayBeIndeterminate)
        {
            return true;
        }

        if (LimitOf(step) is { } limit)
        {
            values[step] = limit;
            origins[step] = Origin.Limit;
        }
        else if (dependsOnSide)
        {
            values[step] = double.NaN;
        }

        return true;
    }

    private bool JoinsLimitToInfinity(int step)
    {
        foreach (int one in tape.SourcesOf(step))
        {
            foreach (int other in origins[one].HasFlag(Origin.Infinity) ? tape.SourcesOf(step) : [])
            {
                bool isLimit = other != one && origins[other].HasFlag(Origin.Limit);
                if (isLimit && tape.NodeAt(one).SharesAxisWith(tape.NodeAt(other)))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private WideReal? LimitOf(int step)
    {
        if (tape.NodeAt(step).Kind == NodeKind.Product)
        {
            bool IsInDoubt(int source) => (origins[source] & (Origin.Limit | Origin.MissedZero)) != 0;

            products[step] ??= new SeparateFactors(tape, step);
            if (products[step]!.LimitAt(values, IsInDoubt) is { } limit)
            {
                return limit;
            }
        }

        searches[step] ??= new LimitSearch(tape, step);
        return searches[step]!.At(values);
    }
}
