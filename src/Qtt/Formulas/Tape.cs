using System.Numerics.Tensors;

namespace Qtt.Formulas;

/// <summary>
/// An expression compiled to a list of steps, each of which runs on a whole vector of points. It belongs to one thread.
/// </summary>
internal sealed class Tape
{
    // The registers of a typical formula then stay in the L2 cache.
    private const int RegisterDoubles = 1 << 15;

    private const int StepsWorthAThread = 1 << 17;

    private readonly List<Tape> twins = [];
    private readonly Node[] steps;
    private readonly Dictionary<Node, int> places;
    private readonly int[][] sources;
    private readonly int[] leafOf;
    private readonly Interval[] enclosures;
    private readonly Interval[] gathered;
    private readonly int capacity;
    private double[]? registers;
    private Fault[]? faults;
    private FaultWatch? watch;
    private PointRepair? repair;

    /// <summary><paramref name="capacity"/> is the number of points done at once.</summary>
    public Tape(Node root, int? capacity = null)
    {
        steps = root.Subexpressions();
        Leaves = [.. steps.Where(node => node.IsLeaf).OrderBy(node => (node.Kind, node.Index))];
        places = steps.Index().ToDictionary(step => step.Item, step => step.Index);
        sources = [.. steps.Select(node => node.Operands.Select(operand => places[operand.Node]).ToArray())];
        leafOf = new int[steps.Length];
        foreach ((int index, Node leaf) in Leaves.Index())
        {
            leafOf[places[leaf]] = index;
        }

        enclosures = new Interval[steps.Length];
        gathered = new Interval[sources.Max(operands => operands.Length)];
        Evaluator = Array.Find(steps, node => node.Kind == NodeKind.BlackBox)?.BlackBox?.Evaluator;
        this.capacity = capacity ?? DefaultCapacity(root, steps.Length);
    }

    /// <summary>The variables, by axis, then the inputs. Arguments come in this order.</summary>
    public Node[] Leaves { get; }

    public Node Root => steps[^1];

    /// <summary>The owner of its delegate; null if it has none.</summary>
    public Evaluator? Evaluator { get; }

    public bool HasDelegate => Evaluator is not null;

    public int Length => steps.Length;

    public int MostOperands => gathered.Length;

    /// <summary>The number of points evaluated so far.</summary>
    public long Evaluations { get; private set; }

    /// <summary>How many of those points had to be evaluated again.</summary>
    public long Repairs { get; private set; }

    /// <summary>A subexpression's enclosure on the box that was last enclosed.</summary>
    public Interval EnclosureOf(Node node) => enclosures[places[node]];

    /// <summary>The subexpression of a step. Operands come before what uses them.</summary>
    public Node NodeAt(int step) => steps[step];

    /// <summary>The steps that give a step its operands.</summary>
    public ReadOnlySpan<int> SourcesOf(int step) => sources[step];

    /// <summary>Which of the arguments a leaf's step reads.</summary>
    public int LeafOf(int step) => leafOf[step];

    /// <summary>
    /// The values of a step that is no leaf, in plain double arithmetic, at the points last evaluated. Those must have
    /// been few enough to be done at once.
    /// </summary>
    public ReadOnlySpan<double> ValuesOf(int step, int count) => registers.AsSpan(step * capacity, count);

    public double Evaluate(ReadOnlySpan<double> point)
    {
        double value = 0;
        Evaluate(point, new Span<double>(ref value));
        return value;
    }

    /// <summary>
    /// <paramref name="leaves"/> holds every point's first leaf, then every point's second, and so on. Where plain
    /// arithmetic fails a formula, the value is the limit, or what arithmetic without overflow gives.
    /// </summary>
    public void Evaluate(ReadOnlySpan<double> leaves, Span<double> values)
    {
        Evaluations += values.Length;
        Evaluate(leaves, values, 0, values.Length);
    }

    /// <summary>The same in parts, each of which any one thread may do. There is one part for a delegate.</summary>
    public Action[] InParts(double[] leaves, Memory<double> values, int threads)
    {
        Evaluations += values.Length;
        int parts = HasDelegate
            ? 1
            : (int)Math.Clamp((long)values.Length * steps.Length / StepsWorthAThread, 1, threads);
        while (twins.Count < parts - 1)
        {
            twins.Add(new Tape(Root, capacity));
        }

        // Whole chunks, so that no value depends on the number of parts.
        long chunks = (values.Length + capacity - 1L) / capacity;
        int StartOf(int part) => (int)Math.Min(values.Length, chunks * part / parts * capacity);
        Action Part(Tape tape, int part) => () => tape.Evaluate(leaves, values.Span, StartOf(part), StartOf(part + 1));
        return [.. twins.Prepend(this).Take(parts).Select(Part)];
    }

    /// <summary>Encloses the values on a box, which has an interval for each leaf.</summary>
    public Interval Enclose(ReadOnlySpan<Interval> box)
    {
        for (int step = 0; step < steps.Length; step++)
        {
            Node node = steps[step];
            enclosures[step] = node.Kind switch
            {
                NodeKind.Constant => Interval.Point(node.Value).WithRangeErrors(node.WideValue == node.Value),
                NodeKind.Variable or NodeKind.Input => box[leafOf[step]],
                _ => Enclose(node, sources[step]),
            };
        }

        return enclosures[^1];
    }

    private void Evaluate(ReadOnlySpan<double> leaves, Span<double> values, int first, int end)
    {
        registers ??= CreateRegisters();
        for (int start = first; start < end; start += capacity)
        {
            Chunk chunk = new(this, registers, leaves, values.Length, start);
            for (int step = 0; step < steps.Length; step++)
            {
                if (sources[step].Length > 0)
                {
                    Run(steps[step], sources[step], chunk, registers.AsSpan(step * capacity, chunk.Count));
                }
            }

            chunk[steps.Length - 1].CopyTo(values[start..]);
            if (!HasDelegate)
            {
                Repair(chunk, values[start..]);
            }
        }
    }

    private static int DefaultCapacity(Node root, int steps) =>
        root.Kind == NodeKind.BlackBox ? 4096 : Math.Clamp(RegisterDoubles / steps / 8 * 8, 16, 256);

    private static void Run(Node node, int[] operands, in Chunk chunk, Span<double> result)
    {
        ReadOnlySpan<double> first = chunk[operands[0]];
        switch (node.Kind)
        {
            case NodeKind.Sum or NodeKind.Product:
                Fold(node, operands, chunk, result);
                break;
            case NodeKind.Power when node.WholePower is int power:
                RaiseToWholePower(first, power, result);
                break;
            case NodeKind.Power:
                Pairwise(Math.Pow, first, chunk[operands[1]], result);
                break;
            case NodeKind.Mod:
                Pairwise(Elementary.Mod, first, chunk[operands[1]], result);
                break;
            case NodeKind.Atan2:
                Pairwise(Elementary.Atan2, first, chunk[operands[1]], result);
                break;
            case NodeKind.Min:
                TensorPrimitives.Min<double>(first, chunk[operands[1]], result);
                break;
            case NodeKind.Max:
                TensorPrimitives.Max<double>(first, chunk[operands[1]], result);
                break;
            default:
                node.Function?.Apply(first, result);
                node.BlackBox?.Evaluate(operands.Length == 1 ? first : Interleave(operands, chunk), result);
                break;
        }
    }

    private static void Pairwise(
        Func<double, double, double> function,
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second,
        Span<double> result
    )
    {
        for (int point = 0; point < result.Length; point++)
        {
            result[point] = function(first[point], second[point]);
        }
    }

    private static void Fold(Node node, int[] operands, in Chunk chunk, Span<double> result)
    {
        bool sum = node.Kind == NodeKind.Sum;
        bool startsInverted = node.Operands[0].Inverted;
        if (startsInverted)
        {
            result.Fill(sum ? 0 : 1);
        }

        ReadOnlySpan<double> soFar = startsInverted ? result : chunk[operands[0]];
        for (int index = startsInverted ? 0 : 1; index < operands.Length; index++)
        {
            ReadOnlySpan<double> next = chunk[operands[index]];
            switch (sum, node.Operands[index].Inverted)
            {
                case (true, false):
                    TensorPrimitives.Add<double>(soFar, next, result);
                    break;
                case (true, true):
                    TensorPrimitives.Subtract<double>(soFar, next, result);
                    break;
                case (false, false):
                    TensorPrimitives.Multiply<double>(soFar, next, result);
                    break;
                default:
                    TensorPrimitives.Divide<double>(soFar, next, result);
                    break;
            }

            soFar = result;
        }
    }

    private static void RaiseToWholePower(ReadOnlySpan<double> x, int power, Span<double> result)
    {
        x.CopyTo(result);
        int size = Math.Abs(power);
        for (int bit = int.Log2(size) - 1; bit >= 0; bit--)
        {
            TensorPrimitives.Multiply<double>(result, result, result);
            if (((size >> bit) & 1) != 0)
            {
                TensorPrimitives.Multiply<double>(result, x, result);
            }
        }

        if (power < 0)
        {
            TensorPrimitives.Reciprocal<double>(result, result);
        }
    }

    private static double[] Interleave(int[] operands, in Chunk chunk)
    {
        double[] points = new double[operands.Length * chunk.Count];
        for (int index = 0; index < operands.Length; index++)
        {
            ReadOnlySpan<double> column = chunk[operands[index]];
            for (int point = 0; point < column.Length; point++)
            {
                points[(point * operands.Length) + index] = column[point];
            }
        }

        return points;
    }

    private void Repair(in Chunk chunk, Span<double> values)
    {
        watch ??= new FaultWatch(this);
        faults ??= new Fault[capacity];
        if (!watch.Mark(chunk, faults))
        {
            return;
        }

        for (int point = 0; point < chunk.Count; point++)
        {
            if (faults[point] != Fault.None)
            {
                repair ??= new PointRepair(this);
                values[point] = repair.ValueAt(chunk, point, faults[point]);
                faults[point] = Fault.None;
                Repairs++;
            }
        }
    }

    private Interval Enclose(Node node, int[] operands)
    {
        for (int index = 0; index < operands.Length; index++)
        {
            gathered[index] = enclosures[operands[index]];
        }

        return Operation.Enclose(node, gathered.AsSpan(0, operands.Length));
    }

    private double[] CreateRegisters()
    {
        double[] values = GC.AllocateUninitializedArray<double>(steps.Length * capacity);
        for (int step = 0; step < steps.Length; step++)
        {
            values.AsSpan(step * capacity, capacity).Fill(steps[step].Value);
        }

        return values;
    }

    /// <summary>The values of every step at the points now in hand.</summary>
    internal readonly ref struct Chunk(Tape tape, double[] registers, ReadOnlySpan<double> leaves, int total, int start)
    {
        private readonly ReadOnlySpan<double> leaves = leaves;

        public int Count { get; } = Math.Min(tape.capacity, total - start);

        public ReadOnlySpan<double> this[int step] =>
            tape.steps[step].IsLeaf
                ? leaves.Slice((tape.leafOf[step] * total) + start, Count)
                : registers.AsSpan(step * tape.capacity, Count);
    }
}
