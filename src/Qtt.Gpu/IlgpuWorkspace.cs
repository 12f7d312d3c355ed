using System.Runtime.InteropServices;
using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>Records operations as chains of instructions, and launches a whole batch at once.</summary>
internal sealed class IlgpuWorkspace : Workspace
{
    // The QR ahead of an SVD may drop this share of the threshold: a quarter of a percent of its square.
    private const double ShareOfQr = 0.05;

    private readonly DeviceQueue queue;
    private readonly BlockPool pool;
    private readonly List<Instruction> recorded = [], linked = [];
    private readonly List<int> chainEnds = [];

    // Chains run side by side, so a block that one has released must not go to another before the launch.
    private readonly List<long> released = [];
    private double[] outcomes = [];
    private int outcomeLength;
    private bool fetched;

    public IlgpuWorkspace(IlgpuDevice device, long byteLimit)
    {
        queue = new DeviceQueue(device);
        pool = new BlockPool(byteLimit, queue.Extend, null);
    }

    public override bool WaitsAreCostly => true;

    public override DeviceStats Stats => queue.Stats;

    public override void Release(DeviceMatrix matrix) => released.Add(matrix.Offset);

    public override void Multiply(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix c, double alpha, double beta, Repeat repeat) => recorded.Add(new Instruction
    {
        Code = OperationCode.Contract,
        A = InHeap(a),
        B = InHeap(b),
        C = InHeap(c),
        Rows = c.Rows,
        Columns = c.Columns,
        Depth = a.Columns,
        Alpha = alpha,
        Beta = beta,
        Count = repeat.Count,
        StepA = repeat.StepA,
        StepB = repeat.StepB,
        StepC = repeat.StepC,
    });

    public override Ticket Factorize(Factorization kind, in DeviceMatrix a, DeviceMatrix? basis, DeviceMatrix? weights, Cut cut)
    {
        Instruction step = Factoring(OperationCode.Triangularize, a, basis ?? default, weights ?? a, cut);
        if (kind != Factorization.Qr)
        {
            RecordSvd(step, kind);
        }
        else if (basis is null)
        {
            recorded.Add(step);
        }
        else
        {
            recorded.AddRange(step, step with { Code = OperationCode.FormBasis });
        }

        return new Ticket(step.Slot, default);
    }

    public override Ticket Skeleton(in DeviceMatrix a, in DeviceMatrix basis, in DeviceMatrix pivots, Cut cut)
    {
        recorded.Add(Factoring(OperationCode.Skeleton, a, basis, pivots, cut));
        return new Ticket(recorded[^1].Slot, default);
    }

    public override void Interpolate(in DeviceMatrix source, in DeviceMatrix target, in DeviceMatrix stencil, in DeviceMatrix places, double alpha) => recorded.Add(new Instruction
    {
        Code = OperationCode.Interpolate,
        A = InHeap(source),
        B = InHeap(places),
        C = InHeap(target),
        Rows = target.Rows,
        Columns = target.Columns,
        Depth = source.Columns,
        Count = stencil.Columns,
        Scratch = stencil.Offset,
        Alpha = alpha,
    });

    public override void Gather(in DeviceMatrix source, in DeviceMatrix slice, int step, in DeviceMatrix digits, in DeviceMatrix target, double alpha) => recorded.Add(new Instruction
    {
        Code = OperationCode.Gather,
        A = InHeap(source),
        B = InHeap(slice),
        C = InHeap(target),
        Rows = target.Rows,
        Columns = target.Columns,
        Depth = source.Columns,
        StepB = step,
        Scratch = digits.Offset,
        StepA = digits.RowStride,
        Alpha = alpha,
    });

    public override void Dispose() => queue.Dispose();

    protected override long Rent(int count) => pool.Rent(count);

    protected override void Write(ReadOnlySpan<double> values, long offset) => queue.Write(values, offset);

    protected override void Read(long offset, Span<double> values)
    {
        Flush();
        queue.Read(offset, values);
    }

    protected override Outcome Fetch(Ticket ticket)
    {
        if (!fetched)
        {
            Flush();
            outcomes = outcomes.Length >= outcomeLength ? outcomes : new double[2 * outcomeLength];
            queue.ReadOutcomes(outcomes.AsSpan(0, outcomeLength));
            fetched = true;
        }

        ReadOnlySpan<double> slot = outcomes.AsSpan(ticket.Slot, OutcomeSlot.Length);
        return new Outcome((int)slot[OutcomeSlot.Rank], slot[OutcomeSlot.Discarded], slot[OutcomeSlot.Norm]);
    }

    protected override void RunBatch(int count, double flops, Action<int> chain)
    {
        Flush();
        for (int index = 0; index < count; index++)
        {
            chain(index);
            EndChain();
        }

        Flush();
    }

    private static HeapMatrix InHeap(in DeviceMatrix matrix) => new() { Offset = matrix.Offset, RowStride = matrix.RowStride, ColumnStride = matrix.ColumnStride };

    /// <summary>A factorization's first instruction, with a new outcome slot, and scratch that lasts until the launch.</summary>
    private Instruction Factoring(OperationCode code, in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix c, Cut cut)
    {
        (outcomeLength, fetched) = ((fetched ? 0 : outcomeLength) + OutcomeSlot.Length, false);
        DeviceMatrix scratch = Allocate(1, new FactorScratch(0, a.Rows, a.Columns).Length);
        Release(scratch);
        return new Instruction
        {
            Code = code,
            A = InHeap(a),
            B = InHeap(b),
            C = InHeap(c),
            Rows = a.Rows,
            Columns = a.Columns,
            Depth = cut.MaxRank,
            Alpha = 1,
            Absolute = cut.Absolute,
            Relative = cut.Relative,
            Scratch = scratch.Offset,
            Slot = outcomeLength - OutcomeSlot.Length,
        };
    }

    private void RecordSvd(Instruction step, Factorization kind)
    {
        // [R | Qᵀ] is stored by columns, so that threads on neighbouring rows read neighbouring entries.
        DeviceMatrix joined = Allocate((long)step.Columns + step.Rows, Math.Min(step.Rows, step.Columns)).Transposed;
        recorded.AddRange(
            step with { C = InHeap(joined), Depth = int.MaxValue, Alpha = ShareOfQr, Count = 1 },
            step with { Code = OperationCode.FormBasis, B = InHeap(joined.ColumnRange(step.Columns, step.Rows)) },
            step with { Code = OperationCode.Rotate, A = InHeap(joined) },
            step with { Code = OperationCode.Select, A = InHeap(joined), Count = kind == Factorization.InverseSvd ? 1 : 0 });
        Release(joined);
    }

    private void EndChain()
    {
        if (recorded.Count > (chainEnds.Count == 0 ? 0 : chainEnds[^1]))
        {
            chainEnds.Add(recorded.Count);
        }
    }

    private void Flush()
    {
        EndChain();
        if (chainEnds.Count > 0)
        {
            // Chain g starts at instruction g; the rest of each chain follows, linked.
            CollectionsMarshal.SetCount(linked, chainEnds.Count);
            for (int chain = 0, index = 0; chain < chainEnds.Count; chain++)
            {
                linked[chain] = recorded[index++] with { Next = index < chainEnds[chain] ? linked.Count : -1 };
                while (index < chainEnds[chain])
                {
                    linked.Add(recorded[index++] with { Next = index < chainEnds[chain] ? linked.Count + 1 : -1 });
                }
            }

            queue.Launch(CollectionsMarshal.AsSpan(linked), chainEnds.Count, outcomeLength);
            recorded.Clear();
            chainEnds.Clear();
        }

        released.ForEach(pool.Return);
        released.Clear();
    }
}
