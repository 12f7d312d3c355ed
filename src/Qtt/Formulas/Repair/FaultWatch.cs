namespace Qtt.Formulas;

/// <summary>Why the plain value at a point may be wrong.</summary>
[Flags]
internal enum Fault : byte
{
    None = 0,

    /// <summary>A step overflowed, underflowed or gave NaN, and the result may show it.</summary>
    OutOfRange = 1,

    /// <summary>A divisor is nothing but round-off.</summary>
    MissedZero = 2,
}

/// <summary>
/// Finds the points that need repair. It looks only where a fault could be hidden or magnified, so the tail of a
/// Gaussian, which underflows harmlessly, costs nothing.
/// </summary>
internal sealed class FaultWatch
{
    // What underflow loses stays below 1e-290 while it is magnified by less than this.
    private const double Harmless = 1e30;

    // So a value above this has all its digits, even after two such magnifications.
    private const double Tiny = 1e-240;

    // A sum or a wave above this is round-off only if its operands are beyond 1e8.
    private const double LargestMissedZero = 1e-7;

    private readonly Tape tape;
    private readonly (int Step, double Least)[] ranges;
    private readonly int[] products;
    private readonly int[] zeros;

    public FaultWatch(Tape tape)
    {
        this.tape = tape;
        int[] steps = [.. Enumerable.Range(0, tape.Length)];
        bool[] mayUnderflow = new bool[tape.Length];
        Dictionary<int, double> least = new() { [tape.Length - 1] = 0 };
        foreach (int step in steps)
        {
            mayUnderflow[step] = MayUnderflow(step, mayUnderflow);
            WatchOperands(step, mayUnderflow, least);
        }

        ranges = [.. least.Select(pair => (pair.Key, pair.Value))];
        products = [.. steps.Where(MayLeaveRangeAndReturn)];
        zeros = ZerosOfDivisors();
    }

    /// <summary>Marks the points in hand, which must come unmarked, and says whether there may be marks.</summary>
    public bool Mark(in Tape.Chunk chunk, Span<Fault> faults)
    {
        bool any = false;
        foreach ((int step, double least) in ranges)
        {
            any |= MarkOutOfRange(chunk[step], least, faults);
        }

        foreach (int step in products)
        {
            any |= MarkProduct(step, chunk, faults);
        }

        foreach (int step in zeros)
        {
            any |= MarkMissedZeros(step, chunk, faults);
        }

        return any;
    }

    private static bool MarkOutOfRange(ReadOnlySpan<double> values, double least, Span<Fault> faults)
    {
        if (Magnitudes.AreWithin(values, least, double.MaxValue))
        {
            return false;
        }

        for (int point = 0; point < values.Length; point++)
        {
            bool isWithin = Math.Abs(values[point]) >= least && double.IsFinite(values[point]);
            faults[point] |= isWithin ? Fault.None : Fault.OutOfRange;
        }

        return true;
    }

    private static bool IsModestConstant(Node node) =>
        node.Kind == NodeKind.Constant && Math.Abs(node.Value) is > 1 / Harmless and < Harmless;

    /// <summary>Whether a very small value of a step may have lost digits.</summary>
    private bool MayUnderflow(int step, bool[] known)
    {
        Node node = tape.NodeAt(step);
        bool inherits = false;
        foreach (int source in tape.SourcesOf(step))
        {
            inherits |= known[source];
        }

        return node.Kind switch
        {
            NodeKind.Constant => node.WideValue.IsTiny,
            NodeKind.Sum => inherits && !node.Operands.Any(operand => IsModestConstant(operand.Node)),
            NodeKind.Product => inherits || !IsScaling(node),
            NodeKind.Power or NodeKind.Atan2 => true,
            NodeKind.Call => node.Function!.LeavesRange || (inherits && node.Function.Scalar(0) == 0),
            _ => inherits,
        };
    }

    private static bool IsScaling(Node product) =>
        product.Operands.Where(operand => !IsModestConstant(operand.Node)).ToArray() is [] or [{ Inverted: false }];

    /// <summary>Sums, products and whole powers pass an infinity on. Anything else may hide it.</summary>
    private void WatchOperands(int step, bool[] mayUnderflow, Dictionary<int, double> least)
    {
        Node node = tape.NodeAt(step);
        if (node.Kind is NodeKind.Sum or NodeKind.Product || node.WholePower is not null)
        {
            return;
        }

        bool isSmoothAtZero = node.Kind is NodeKind.Min or NodeKind.Max || node.Function?.MagnifiesZero == false;
        foreach (int source in tape.SourcesOf(step))
        {
            Node operand = tape.NodeAt(source);
            if (!operand.IsLeaf && !IsModestConstant(operand))
            {
                double needed = mayUnderflow[source] && !isSmoothAtZero ? Tiny : 0;
                least[source] = Math.Max(needed, least.GetValueOrDefault(source));
            }
        }
    }

    private bool MayLeaveRangeAndReturn(int step)
    {
        Node node = tape.NodeAt(step);
        if (node.Kind != NodeKind.Product)
        {
            return false;
        }

        // One operation on two numbers that are given is rounded once, and rightly.
        Node[] factors = [.. node.Operands.Select(operand => operand.Node).Where(part => !IsModestConstant(part))];
        return factors.Length > 1 && !(node.Operands.Length == 2 && factors.All(factor => factor.IsLeaf));
    }

    /// <summary>The tangents, and the sums and waves of which a divisor is a product or a power.</summary>
    private int[] ZerosOfDivisors()
    {
        bool[] divides = new bool[tape.Length];
        List<int> found = [];
        for (int step = tape.Length - 1; step >= 0; step--)
        {
            Node node = tape.NodeAt(step);
            if (node.Function == MathFunction.Tan || (divides[step] && MissedZero.IsPossible(node)))
            {
                found.Add(step);
            }

            bool passesZeroOn = node.Kind is NodeKind.Product or NodeKind.Power || node.Function?.Scalar(0) == 0;
            bool isReciprocal = node.Kind == NodeKind.Power && node[1] is { Kind: NodeKind.Constant, Value: < 0 };
            for (int index = 0; passesZeroOn && index < node.Operands.Length; index++)
            {
                divides[tape.SourcesOf(step)[index]] |= divides[step] || isReciprocal || node.Operands[index].Inverted;
            }
        }

        return [.. found];
    }

    private bool MarkProduct(int step, in Tape.Chunk chunk, Span<Fault> faults)
    {
        Node node = tape.NodeAt(step);
        ReadOnlySpan<int> sources = tape.SourcesOf(step);
        Swing overall = new(1, 1);
        for (int index = 0; index < sources.Length; index++)
        {
            (double least, double most) = Magnitudes.AroundOne(chunk[sources[index]]);
            overall = overall.With(least, most, node.Operands[index].Inverted);
        }

        if (!overall.IsTooWide)
        {
            return false;
        }

        for (int point = 0; point < chunk.Count; point++)
        {
            Swing swing = new(1, 1);
            for (int index = 0; index < sources.Length; index++)
            {
                double size = Math.Abs(chunk[sources[index]][point]);
                swing = swing.With(Math.Min(size, 1), Math.Max(size, 1), node.Operands[index].Inverted);
            }

            faults[point] |= swing.IsTooWide ? Fault.OutOfRange : Fault.None;
        }

        return true;
    }

    private bool MarkMissedZeros(int step, in Tape.Chunk chunk, Span<Fault> faults)
    {
        Node node = tape.NodeAt(step);
        ReadOnlySpan<double> values = chunk[step];
        double most = node.Function == MathFunction.Tan ? 1 / LargestMissedZero : double.PositiveInfinity;
        if (Magnitudes.AreWithin(values, LargestMissedZero, most))
        {
            return false;
        }

        for (int point = 0; point < values.Length; point++)
        {
            if (Math.Abs(values[point]) >= LargestMissedZero && Math.Abs(values[point]) <= most)
            {
                continue;
            }

            double largest = 0;
            foreach (int source in tape.SourcesOf(step))
            {
                largest = Math.Max(largest, Math.Abs(chunk[source][point]));
            }

            faults[point] |= MissedZero.Explains(node, values[point], largest) ? Fault.MissedZero : Fault.None;
        }

        return true;
    }

    /// <summary>The product of the factors that shrink a product, and of those that enlarge it.</summary>
    private readonly record struct Swing(double Down, double Up)
    {
        /// <summary>Whether it may have left a double's range one way, and been brought far back the other.</summary>
        public bool IsTooWide => (Down < Tiny && Up > Harmless) || (Up > 1 / Tiny && Down < 1 / Harmless);

        public Swing With(double least, double most, bool divides) =>
            divides ? new(Down / most, Up / least) : new(Down * least, Up * most);
    }
}
