using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// A factorization too large for one group, as a sequence of launches: blocked QR, then block Jacobi. The host reads
/// only norms and counts.
/// </summary>
internal sealed class SpreadFactorization
{
    private readonly Instruction whole;
    private readonly Tuning tuning;
    private readonly DeviceMatrix matrix;
    private readonly DeviceMatrix ones;
    private readonly DeviceMatrix panel;
    private readonly DeviceMatrix spare;
    private readonly List<long> panelScratch = [];
    private readonly double[] outcome = new double[OutcomeSlot.Length];
    private int count;

    /// <summary>Takes its scratch now, since the launches come after the caller has moved on.</summary>
    public SpreadFactorization(IlgpuWorkspace workspace, in DeviceMatrix matrix, Instruction whole, Tuning tuning)
    {
        this.matrix = matrix;
        this.whole = whole;
        this.tuning = tuning;
        ones = workspace.Ones(Math.Max(matrix.Rows, matrix.Columns), 1);
        panel = workspace.Scratch(matrix.Rows, tuning.Panel);
        spare = workspace.Scratch(1, OutcomeSlot.Length + Steps);
        foreach ((int start, int width) in Instructions.Ranges(Steps, tuning.Panel, int.MaxValue))
        {
            long length = new FactorScratch(0, whole.Rows - start, width).Length;
            panelScratch.Add(workspace.Scratch(1, length).Offset);
        }
    }

    private int Steps => Math.Min(matrix.Rows, matrix.Columns);

    private FactorScratch Scratch => new(whole.Scratch, whole.Rows, whole.Columns);

    /// <summary>An exact QR, which never waits.</summary>
    public IEnumerable<Stage> Qr(DeviceMatrix? basis, DeviceMatrix? weights)
    {
        foreach (Stage stage in Triangularize(0))
        {
            yield return stage;
        }

        yield return Written(basis, weights, scale: ones with { Offset = Scratch.Unit });
    }

    /// <summary><paramref name="joined"/> holds [R | Qᵀ], and <paramref name="select"/> finishes from it.</summary>
    public IEnumerable<Stage> Svd(DeviceMatrix joined, double shareOfQr, Instruction select)
    {
        foreach (Stage stage in Triangularize(shareOfQr))
        {
            yield return stage;
        }

        if (count == 0)
        {
            yield break;
        }

        yield return Written(joined.ColumnRange(whole.Columns, whole.Rows), joined.ColumnRange(0, whole.Columns), ones);
        int rowsAtTable = 2 * tuning.JacobiBlock;
        int tables = Math.Max(1, (count + rowsAtTable - 1) / rowsAtTable);
        int seats = (2 * tables) - 1;
        double[] rotations = new double[tables];
        for (int sweep = 0; sweep < JacobiSvd.MaxSweeps; sweep++)
        {
            for (int round = 0; round < seats; round++)
            {
                Stage stage = JacobiRound(select, round, tables, seats);
                yield return round == seats - 1 ? stage.Reading(spare.Offset, rotations) : stage;
            }

            if (rotations.Sum() == 0)
            {
                yield return Stage.Of(select);
                yield break;
            }
        }

        throw new DeviceException("a singular value decomposition did not converge");
    }

    /// <summary>One round of a round robin: at each table, a group rotates two blocks of rows.</summary>
    private Stage JacobiRound(in Instruction select, int round, int tables, int seats)
    {
        int size = tuning.JacobiBlock;
        Stage stage = new();
        for (int table = 0; table < tables; table++)
        {
            int first = (round + table) % seats * size;
            int opponent = table == 0 ? seats : (round + seats - table) % seats;
            int second = opponent * size;
            int firstRows = Math.Clamp(count - first, 0, size);
            int secondRows = Math.Clamp(count - second, 0, size);
            Instruction rotate = select with
            {
                Code = OperationCode.Rotate,
                StepA = first,
                StepB = second,
                StepC = firstRows,
                Count = firstRows + secondRows,
                Depth = table * size,
                Slot = spare.Offset + table,
                Beta = round == 0 ? 0 : 1,
            };
            stage.Add([rotate]);
        }

        return stage;
    }

    /// <summary>With a share of the threshold to stop at, it waits after each panel.</summary>
    private IEnumerable<Stage> Triangularize(double share)
    {
        bool waits = share > 0 && whole.Absolute >= 0;
        Stage measure = Stage.Of(whole with { Depth = 0 });
        yield return waits ? measure.Reading(whole.Slot, outcome) : measure;
        double threshold = share * Math.Max(whole.Absolute, whole.Relative * outcome[OutcomeSlot.Norm]);
        while (count < Steps && (!waits || NeedsAnotherPanel(threshold)))
        {
            int width = Math.Min(tuning.Panel, Steps - count);
            Instruction onPanel = OnPanel(width);
            Instruction pick = whole with
            {
                Code = OperationCode.PickPanel,
                B = onPanel.A,
                Depth = count,
                Count = width,
            };
            yield return Stage.Of(pick, onPanel with { Code = OperationCode.Triangularize });
            yield return AppliedToColumns(onPanel);
            count += width;
            if (waits || count == Steps)
            {
                Stage tally = Stage.Of(whole with { Code = OperationCode.Tally, Count = count });
                yield return waits ? tally.Reading(whole.Slot, outcome) : tally;
            }
        }
    }

    private bool NeedsAnotherPanel(double threshold) =>
        double.IsFinite(outcome[OutcomeSlot.Norm]) && (count == 0 || outcome[OutcomeSlot.Discarded] > threshold);

    /// <summary>What the instructions on the next panel have in common.</summary>
    private Instruction OnPanel(int width)
    {
        HeapMatrix picked = Instructions.InHeap(panel);
        return new()
        {
            A = picked,
            C = picked,
            Rows = whole.Rows - count,
            Columns = width,
            Depth = width,
            Count = width,
            Alpha = 1,
            Absolute = -1,
            Slot = spare.Offset,
            Scratch = panelScratch[count / tuning.Panel],
        };
    }

    /// <summary>Each group applies the panel's reflections to a block of the matrix's columns.</summary>
    private Stage AppliedToColumns(in Instruction onPanel)
    {
        Stage stage = new();
        foreach ((int start, int length) in Instructions.Ranges(whole.Columns, tuning.Block))
        {
            Instruction apply = onPanel with
            {
                Code = OperationCode.ApplyPanel,
                A = whole.A.From(count, start),
                B = new HeapMatrix { Offset = Scratch.PerColumn + start },
                Columns = length,
                Depth = 1,
            };
            stage.Add([apply]);
        }

        return stage;
    }

    /// <summary>
    /// Each group writes a block of R's rows times the scale, and forms the same rows of Qᵀ from the identity.
    /// </summary>
    private Stage Written(DeviceMatrix? basis, DeviceMatrix? weights, DeviceMatrix scale)
    {
        Stage stage = new();
        foreach ((int first, int rows) in Instructions.Ranges(count, Math.Min(tuning.Block, tuning.Panel)))
        {
            if (weights is { } r)
            {
                stage.Instructions.Add(ScaledRows(r, scale, first, rows));
            }

            if (basis is { } q)
            {
                AddBasisRows(stage.Instructions, q.RowRange(first, rows), first);
            }

            stage.EndChain();
        }

        return stage;
    }

    private Instruction ScaledRows(DeviceMatrix weights, DeviceMatrix scale, int first, int rows)
    {
        DeviceMatrix source = matrix.RowRange(first, 1);
        DeviceMatrix target = weights.RowRange(first, 1);
        Instruction row = Instructions.On(OperationCode.Contract, scale.RowRange(0, 1), source, target, 1);
        return row with { Count = rows, StepB = matrix.RowStride, StepC = weights.RowStride };
    }

    private void AddBasisRows(List<Instruction> chain, DeviceMatrix block, int first)
    {
        DeviceMatrix diagonal = block.ColumnRange(first, block.Rows).Diagonal;
        chain.Add(Instructions.On(OperationCode.Contract, ones, ones, block, 0));
        chain.Add(Instructions.On(OperationCode.Contract, ones, ones.RowRange(0, 1), diagonal, 1));
        int lastPanel = (first + block.Rows - 1) / tuning.Panel;
        for (int index = lastPanel; index >= 0; index--)
        {
            int start = index * tuning.Panel;
            Instruction reflect = new()
            {
                Code = OperationCode.ApplyPanel,
                A = Instructions.InHeap(block.Transposed).From(start, 0),
                Rows = whole.Rows - start,
                Columns = block.Rows,
                Depth = -1,
                Count = Math.Min(tuning.Panel, Steps - start),
                Scratch = panelScratch[index],
            };
            chain.Add(reflect);
        }
    }
}
