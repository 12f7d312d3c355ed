using System.Runtime.InteropServices;
using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// Records operations as chains of instructions, and launches a whole batch at once. Chains with large operations
/// advance in step.
/// </summary>
internal sealed class IlgpuWorkspace(Session session, bool ownsSession) : Workspace
{
    private const int SlotsInPage = 1024;

    private readonly Tuning tuning = session.Device.Tuning;
    private readonly DeviceStats atStart = session.Stats;
    private readonly Stage recorded = new();

    // The launches that stand for the instruction at an index.
    private readonly Dictionary<int, IEnumerable<Stage>> spread = [];
    private readonly HashSet<long> held = [];

    // Chains run side by side, so a block that one has released must not go to another before the launch.
    private readonly List<long> released = [];
    private readonly List<(long Offset, double[] Values)> outcomePages = [];
    private int slots;
    private bool fetched;

    public override bool WaitsAreCostly => true;

    public override DeviceStats Stats => session.Stats.Since(atStart);

    public override void Release(DeviceMatrix matrix)
    {
        if (!held.Remove(matrix.Offset))
        {
            throw new InvalidOperationException("The block is not rented.");
        }

        released.Add(matrix.Offset);
    }

    /// <summary>Memory that lasts until the launch.</summary>
    public DeviceMatrix Scratch(long rows, long columns)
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
        if (Instructions.Flops(product) <= tuning.LargestProduct)
        {
            Record(product);
        }
        else if (session.Device.Library is not null && CuBlasProducts.Suits(product))
        {
            Record(product, [new Stage { LibraryProducts = { product } }]);
        }
        else
        {
            Record(product, [Instructions.SpreadProduct(product, Math.Max(1, tuning.Block / 2))]);
        }
    }

    public override Ticket Factorize(
        Factorization kind,
        in DeviceMatrix a,
        DeviceMatrix? basis,
        DeviceMatrix? weights,
        Cut cut
    )
    {
        Instruction step = Factoring(OperationCode.Triangularize, a, basis ?? default, weights ?? a, cut);
        int most = Math.Min(a.Rows, a.Columns);
        bool large = most > tuning.LargestSide || (a.Count > tuning.LargestEntries && a.Columns > 1);
        bool exact = cut.Absolute < 0;
        if (kind == Factorization.Qr && !large)
        {
            Record(step);
            if (basis is not null)
            {
                Record(step with { Code = OperationCode.FormBasis });
            }
        }
        else if (kind == Factorization.Qr && exact)
        {
            Record(step, new SpreadFactorization(this, a, step, tuning).Qr(basis, weights));
        }
        else
        {
            // A panel's pivots reveal the rank too coarsely, so a large QR that truncates is an SVD.
            step.B = Instructions.InHeap(basis ?? Scratch(most, a.Rows));
            step.C = Instructions.InHeap(weights ?? Scratch(most, a.Columns));
            RecordSvd(a, step, kind, large);
        }

        return new Ticket(slots - 1, default);
    }

    public override Ticket Skeleton(in DeviceMatrix a, in DeviceMatrix basis, in DeviceMatrix pivots, Cut cut)
    {
        Record(Factoring(OperationCode.Skeleton, a, basis, pivots, cut));
        return new Ticket(slots - 1, default);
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
        bool large = Instructions.Flops(step) > tuning.LargestInterpolation;
        Record(step, large ? [Instructions.SpreadInterpolation(step, tuning.Block)] : null);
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
        Record(gather with { StepB = step, Scratch = digits.Offset, StepA = digits.RowStride });
    }

    public override void Dispose()
    {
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

    protected override void Read(long offset, double[] values)
    {
        recorded.Reading(offset, values);
        Flush();
    }

    protected override Outcome Fetch(Ticket ticket)
    {
        if (!fetched)
        {
            FetchOutcomes();
        }

        (int page, int place) = Math.DivRem(ticket.Slot, SlotsInPage);
        ReadOnlySpan<double> slot = outcomePages[page].Values.AsSpan(place * OutcomeSlot.Length);
        return new Outcome((int)slot[OutcomeSlot.Rank], slot[OutcomeSlot.Discarded], slot[OutcomeSlot.Norm]);
    }

    protected override void RunBatch(int count, double flops, Action<int> chain)
    {
        Flush();
        for (int index = 0; index < count; index++)
        {
            chain(index);
            recorded.EndChain();
        }

        Flush();
    }

    private void Record(in Instruction step, IEnumerable<Stage>? launches = null)
    {
        if (launches is not null)
        {
            spread[recorded.Instructions.Count] = launches;
        }

        recorded.Instructions.Add(step);
    }

    /// <summary>A factorization's first instruction, with a new outcome slot.</summary>
    private Instruction Factoring(OperationCode code, in DeviceMatrix a, in DeviceMatrix b, in DeviceMatrix c, Cut cut)
    {
        long slot = NewSlot();
        long scratch = Scratch(1, new FactorScratch(0, a.Rows, a.Columns).Length).Offset;
        return Instructions.On(code, a, b, c, 1) with
        {
            Rows = a.Rows,
            Columns = a.Columns,
            Depth = cut.MaxRank,
            Count = 0,
            Absolute = cut.Absolute,
            Relative = cut.Relative,
            Scratch = scratch,
            Slot = slot,
        };
    }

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

    private void RecordSvd(in DeviceMatrix a, Instruction step, Factorization kind, bool large)
    {
        // [R | Qᵀ] is stored by columns, so that threads on neighbouring rows read neighbouring entries.
        DeviceMatrix joined = Scratch((long)a.Columns + a.Rows, Math.Min(a.Rows, a.Columns)).Transposed;
        Instruction select = step with
        {
            Code = OperationCode.Select,
            A = Instructions.InHeap(joined),
            Count = kind == Factorization.InverseSvd ? 1 : 0,
        };
        if (large)
        {
            Record(step, new SpreadFactorization(this, a, step, tuning).Svd(joined, Precision.ShareOfQr, select));
            return;
        }

        Record(step with { C = select.A, Depth = int.MaxValue, Alpha = Precision.ShareOfQr, Count = 1 });
        Record(step with { Code = OperationCode.FormBasis, B = select.A.From(0, a.Columns) });
        Record(step with { Code = OperationCode.Rotate, A = select.A });
        Record(select);
    }

    private void Flush()
    {
        recorded.EndChain();
        if (spread.Count > 0 || double.IsFinite(tuning.LongestChain))
        {
            RunInStep();
            recorded.Instructions.Clear();
            recorded.ChainEnds.Clear();
            spread.Clear();
        }

        session.Submit(recorded);
        recorded.Clear();
        session.Return(CollectionsMarshal.AsSpan(released));
        released.Clear();
    }

    /// <summary>Each launch takes the next stage of every chain that has one.</summary>
    private void RunInStep()
    {
        List<IEnumerator<Stage>> chains = [];
        int start = 0;
        foreach (int end in recorded.ChainEnds)
        {
            chains.Add(StagesOf(start, end).GetEnumerator());
            start = end;
        }

        Stage together = new();
        while (true)
        {
            chains.RemoveAll(chain => !chain.MoveNext());
            if (chains.Count == 0)
            {
                return;
            }

            foreach (IEnumerator<Stage> chain in chains)
            {
                together.Merge(chain.Current);
            }

            session.Submit(together);
            together.Clear();
        }
    }

    private IEnumerable<Stage> StagesOf(int start, int end)
    {
        while (start < end)
        {
            if (spread.TryGetValue(start, out IEnumerable<Stage>? launches))
            {
                foreach (Stage stage in launches)
                {
                    yield return stage;
                }

                start++;
            }
            else
            {
                int stop = EndOfLaunch(start, end);
                yield return Stage.Of(CollectionsMarshal.AsSpan(recorded.Instructions)[start..stop]);
                start = stop;
            }
        }
    }

    /// <summary>A chain's launch ends before a spread instruction, or once it has run long enough.</summary>
    private int EndOfLaunch(int start, int end)
    {
        int stop = start;
        double flops = 0;
        do
        {
            flops += Instructions.Flops(recorded.Instructions[stop]);
            stop++;
        } while (stop < end && !spread.ContainsKey(stop) && flops < tuning.LongestChain);

        return stop;
    }
}
