using System.Runtime.InteropServices;
using Qtt.Devices;
using Qtt.Devices.Jobs;
using Qtt.Devices.Libraries;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>Records operations as chains of instructions, and launches a whole batch at once.</summary>
internal sealed class IlgpuWorkspace(Session session, bool ownsSession, int hostThreads)
    : Workspace,
        IJobLauncher,
        IPaddedQueue
{
    private const int SlotsInPage = 1024;

    private readonly Tuning tuning = session.Device.Tuning;
    private readonly DeviceStats atStart = session.Stats;
    private readonly Recording recorded = new(session.Submit);
    private readonly HashSet<long> held = [];

    // Chains run side by side, so a block that one has released must not go to another before the launch.
    private readonly List<long> released = [];
    private readonly List<(long Offset, double[] Values)> outcomePages = [];
    private int slots;
    private bool fetched;
    private bool isBatching;
    private bool hasUsedBlas;
    private Workspace? host;

    public override bool WaitsAreCostly => true;

    public override IPaddedQueue Padding => this;

    public override int HostThreads => hostThreads;

    public override Workspace Host => host ??= Device.Cpu.Open(WorkspaceLimits.Default with { Threads = hostThreads });

    public override DeviceStats Stats => session.Stats.Since(atStart);

    public long RoomBytes => session.RoomBytes;

    public double Multiprocessors => session.Multiprocessors;

    public override void Release(DeviceMatrix matrix)
    {
        if (!held.Remove(matrix.Offset))
        {
            throw new InvalidOperationException("The block is not rented.");
        }

        released.Add(matrix.Offset);
    }

    public override bool CanStore(long count) => count >= tuning.LeastStored && session.Device.Store.HasRoomFor(count);

    public override StoredValues? Store(in DeviceMatrix matrix)
    {
        Flush();
        return session.On(matrix, session.Device.Store.Add);
    }

    public override DeviceMatrix? Load(StoredValues values)
    {
        if (values is not CardStore.Entry { HasLeft: false } entry || entry.Device != session.Device)
        {
            return null;
        }

        DeviceMatrix row = Allocate(1, entry.Length);
        if (session.On(row, entry.TryCopyTo))
        {
            return row;
        }

        Release(row);
        return null;
    }

    /// <summary>Memory that lasts until the launch.</summary>
    private DeviceMatrix Scratch(long rows, long columns)
    {
        DeviceMatrix block = Allocate(rows, columns);
        Release(block);
        return block;
    }

    public override void Multiply(
        in DeviceMatrix a,
        in DeviceMatrix b,
        in DeviceMatrix c,
        double alpha,
        double beta,
        Repeat repeat
    )
    {
        int shortestSide = Math.Min(Math.Min(c.Rows, c.Columns), a.Columns);
        OperationCode code =
            shortestSide >= tuning.SmallestTiled ? OperationCode.ContractTiled : OperationCode.Contract;
        Instruction product = Instructions.On(code, a, b, c, alpha) with
        {
            Beta = beta,
            Count = repeat.Count,
            StepA = repeat.StepA,
            StepB = repeat.StepB,
            StepC = repeat.StepC,
        };
        if (IsForBlas(product) && session.Device.Blas.Library is { } blas)
        {
            Record((stream, heap) => blas.Multiply(stream, heap, product));
            return;
        }

        foreach (Instruction piece in Instructions.InPieces(product))
        {
            RecordSpreadIfLong(piece);
        }
    }

    public override void DotRows(in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix target, double beta = 0) =>
        RecordSpreadIfLong(Instructions.Dots(a, b, target, beta));

    public override void PickRows(in DeviceMatrix source, in DeviceMatrix numbers, in DeviceMatrix target) =>
        RecordSpreadIfLong(Instructions.On(OperationCode.PickRows, source, numbers, target, 1));

    public override void Eliminate(in Elimination steps) => Record(Instructions.Of(steps));

    public override IDenseLibrary? LibraryFor(Factorization kind, int rows, int columns)
    {
        bool isLong = Math.Min(rows, columns) > 1 && IsLong(kind, rows, columns);
        return isLong && !isBatching && session.Device.Solver.Library is { } solver
            ? new QueuedSolver(solver, Scratch, Record)
            : null;
    }

    public override Ticket Factorize(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    )
    {
        if (LibraryFactorization.Try(this, kind, a, basis, weights, cut) is { } found)
        {
            return Ticket.Of(found);
        }

        Instruction step = Factoring(OperationCode.Factorize, a, basis, weights, cut) with { Count = (int)kind };

        // A panel's pivots reveal the rank too coarsely, so a blocked QR that truncates is an SVD, and pays later.
        bool keepsAll = cut.KeepsAll(a);
        bool isPlainQr = kind == Factorization.Qr && keepsAll;
        bool isQuickerAlone = kind == Factorization.Qr && !keepsAll && Cycles.Of(step) <= tuning.LongestPivotedQr;
        bool sumsFit = new Partials(a.Columns, GroupSize.Lone).End <= ChainKernel.SharedLength;
        if (sumsFit && (isQuickerAlone || !NeedsManyGroups(step)))
        {
            Record(step with { Scratch = Scratch(1, GroupFactorization.Length(step)).Offset });
            return new Ticket(slots - 1, null);
        }

        BlockedQr qr = new(a, step.Slot, Ones(1, 1), tuning, Scratch);
        Record(step, isPlainQr ? qr.Whole(basis, weights) : new BlockedSvd(qr, step, tuning, Scratch).Run());
        return new Ticket(slots - 1, null);
    }

    public bool IsBrief(Factorization kind, int rows, int columns) =>
        new Partials(columns, GroupSize.Lone, planes: 2).End <= ChainKernel.SharedLength
        && !IsLong(kind, rows, columns);

    public Ticket Factorize(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut,
        PlaneGaps gaps
    )
    {
        Instruction step = Factoring(OperationCode.FactorizePadded, a, basis, weights, cut) with
        {
            Count = (int)kind,
            StepA = gaps.Matrix,
            StepB = gaps.Basis,
            StepC = gaps.Weights,
        };
        Record(step with { Scratch = Scratch(1, new PaddedFactorization(step).Length).Offset });
        return new Ticket(slots - 1, null);
    }

    public void WeighRows(in DeviceMatrix source, in DeviceMatrix target, double limit) =>
        Record(Instructions.On(OperationCode.WeighRows, source, source, target, limit));

    public override Ticket Skeleton(in DeviceMatrix a, in DeviceMatrix basis, in DeviceMatrix pivots, Cut cut)
    {
        Instruction step = Factoring(OperationCode.Skeleton, a, basis, pivots, cut) with { Count = 1 };
        if (NeedsManyGroups(step))
        {
            Record(step, new BlockedLu(a, step, Ones(1, 1), tuning, Scratch).Run());
        }
        else
        {
            Record(step with { Scratch = Scratch(1, FullPivotLu.Length(step)).Offset });
        }

        return new Ticket(slots - 1, null);
    }

    public override void Interpolate(
        in DeviceMatrix source,
        in DeviceMatrix target,
        in DeviceMatrix stencil,
        in DeviceMatrix places,
        double alpha
    )
    {
        Instruction step = Instructions.On(OperationCode.Interpolate, source, places, target, alpha) with
        {
            Count = stencil.Columns,
            Scratch = stencil.Offset,
        };
        RecordSpreadIfLong(step);
    }

    public override void Gather(
        in DeviceMatrix source,
        in DeviceMatrix slice,
        int step,
        in DeviceMatrix digits,
        in DeviceMatrix target,
        double alpha
    )
    {
        Instruction gather = Instructions.On(OperationCode.Gather, source, slice, target, alpha);
        RecordSpreadIfLong(gather with { StepB = step, Scratch = digits.Offset, StepA = digits.RowStride });
    }

    public override JobResult?[] Run(IReadOnlyList<TrainJob> jobs, JobWatch watch) =>
        new JobBatches<IlgpuWorkspace>(this, tuning, jobs, watch).Run();

    public void Launch(in Instruction jobs) => Record(jobs, [Stage.Of(jobs)]);

    public void Keep(JobResult?[] results, IReadOnlyList<TrainJob> jobs, List<int> finished)
    {
        void KeepOne(int index) => results[index] = Kept(results[index]!, jobs[index].Sites);

        Batch(finished.Count, 0, place => KeepOne(finished[place]));
    }

    public override void Dispose()
    {
        host?.Dispose();
        if (ownsSession)
        {
            session.Dispose();
            return;
        }

        session.Return([.. released, .. held]);
        released.Clear();
        held.Clear();
    }

    protected override long Rent(int count)
    {
        long offset = session.Rent(count);
        held.Add(offset);
        return offset;
    }

    protected override void Write(ReadOnlySpan<double> values, long offset) => session.Write(values, offset);

    protected override void Read(long offset, ArraySegment<double> values)
    {
        recorded.Reading(offset, values);
        Flush();
    }

    protected override Outcome Fetch(int slot)
    {
        if (!fetched)
        {
            FetchOutcomes();
        }

        (int page, int place) = Math.DivRem(slot, SlotsInPage);
        ReadOnlySpan<double> own = outcomePages[page].Values.AsSpan(place * OutcomeSlot.Length);
        return new Outcome((int)own[OutcomeSlot.Rank], own[OutcomeSlot.Discarded], own[OutcomeSlot.Norm]);
    }

    protected override void RunBatch(int count, double flops, Action<int> chain)
    {
        Flush();
        isBatching = count > 1;
        try
        {
            for (int index = 0; index < count; index++)
            {
                chain(index);
                recorded.EndChain();
            }
        }
        finally
        {
            isBatching = false;
        }

        Flush();
    }

    /// <summary>Starting the library takes long. After that it beats any launch of our own, but not a batch.</summary>
    private bool IsForBlas(in Instruction product)
    {
        bool needsOwnLaunch = !isBatching && Cycles.Of(product) > tuning.LongestAlone;
        bool isLarge = Instructions.Flops(product) > tuning.LargestOwnProduct;
        return (isLarge || (hasUsedBlas && needsOwnLaunch)) && CuBlasProducts.Suits(product);
    }

    private void Record(LibraryCall call)
    {
        hasUsedBlas = true;
        Record(default, [new Stage { LibraryCalls = { call } }]);
    }

    private void Record(in Instruction step, IEnumerable<Stage>? launches = null)
    {
        KernelSet kernels = session.Device.Kernels;
        kernels.Await(kernels.KindOf(step.Code), WhileCompiling);
        recorded.Add(step, launches);
    }

    private void RecordSpreadIfLong(in Instruction step)
    {
        bool isLong = Cycles.Of(step) > tuning.LongestAlone;
        Instruction parted = isLong ? Instructions.Spread(step, tuning.LongestAlone / 4) : step;
        Record(parted, parted.Parts > 1 ? [Stage.Of(parted)] : null);
    }

    private bool IsLong(Factorization kind, int rows, int columns)
    {
        DeviceMatrix shape = DeviceMatrix.Dense(0, rows, columns);
        Instruction alone = Instructions.On(OperationCode.Factorize, shape) with { Count = (int)kind };
        return Cycles.Of(alone) > tuning.LongestWithoutLibrary;
    }

    private bool NeedsManyGroups(in Instruction step)
    {
        bool isWide = step.Columns > tuning.Panel && (long)step.Rows * step.Columns > tuning.LargestEntries;
        bool isLong = step.Columns > 1 && Cycles.Of(step) > tuning.LongestLaunch / 2;
        return Math.Min(step.Rows, step.Columns) > tuning.LargestSide || isWide || isLong;
    }

    /// <summary>A factorization by one group, with a new outcome slot.</summary>
    private Instruction Factoring(OperationCode code, in DeviceMatrix a, DeviceMatrix? b, DeviceMatrix? c, Cut cut) =>
        Instructions.On(code, a) with
        {
            B = b is { } first ? Instructions.InHeap(first) : HeapMatrix.None,
            C = c is { } second ? Instructions.InHeap(second) : HeapMatrix.None,
            Depth = cut.MaxRank,
            Absolute = cut.Absolute,
            Relative = cut.Relative,
            Slot = NewSlot(),
        };

    private long NewSlot()
    {
        if (fetched)
        {
            slots = 0;
            fetched = false;
        }

        (int page, int place) = Math.DivRem(slots, SlotsInPage);
        if (page == outcomePages.Count)
        {
            const int PageLength = SlotsInPage * OutcomeSlot.Length;
            outcomePages.Add((Rent(PageLength), new double[PageLength]));
        }

        slots++;
        return outcomePages[page].Offset + (place * OutcomeSlot.Length);
    }

    private void FetchOutcomes()
    {
        for (int page = 0; page * SlotsInPage < slots; page++)
        {
            (long offset, double[] values) = outcomePages[page];
            int used = Math.Min(SlotsInPage, slots - (page * SlotsInPage));
            recorded.Reading(offset, values.AsMemory(0, used * OutcomeSlot.Length));
        }

        Flush();
        fetched = true;
    }

    public void Flush()
    {
        recorded.Submit();
        session.Return(CollectionsMarshal.AsSpan(released));
        released.Clear();
    }
}
