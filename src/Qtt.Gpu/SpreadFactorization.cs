using Qtt.Devices;
using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>A factorization too large for one group, as a sequence of launches: blocked QR, then block Jacobi. The host reads only norms and counts.</summary>
internal sealed class SpreadFactorization
{
    private readonly Instruction whole;
    private readonly Tuning tuning;
    private readonly DeviceMatrix matrix, ones, panel, spare;
    private readonly long[] panelScratch;
    private readonly double[] outcome = new double[OutcomeSlot.Length];
    private int count;

    /// <summary>Takes its scratch now, since the launches come after the caller has moved on.</summary>
    public SpreadFactorization(Workspace workspace, in DeviceMatrix matrix, Instruction whole, Tuning tuning)
    {
        (this.matrix, this.whole, this.tuning, ones) = (matrix, whole, tuning, workspace.Ones(Math.Max(matrix.Rows, matrix.Columns), 1));
        DeviceMatrix Scratch(long rows, long columns)
        {
            DeviceMatrix block = workspace.Allocate(rows, columns);
            workspace.Release(block);
            return block;
        }

        (panel, spare) = (Scratch(matrix.Rows, tuning.Panel), Scratch(1, OutcomeSlot.Length + Steps));
        panelScratch = [.. Instructions.Ranges(Steps, tuning.Panel, int.MaxValue).Select(range => Scratch(1, new FactorScratch(0, whole.Rows - range.Start, range.Length).Length).Offset)];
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
        int size = tuning.JacobiBlock, tables = Math.Max(1, (count + (2 * size) - 1) / (2 * size)), seats = (2 * tables) - 1;
        double[] rotations = new double[tables];
        for (int sweep = 0; sweep < JacobiSvd.MaxSweeps; sweep++)
        {
            for (int round = 0; round < seats; round++)
            {
                Stage stage = Stage.Of(Enumerable.Range(0, tables).Select(table =>
                {
                    (int first, int second) = ((round + table) % seats * size, (table == 0 ? seats : (round + seats - table) % seats) * size);
                    int firstRows = Math.Clamp(count - first, 0, size), rows = firstRows + Math.Clamp(count - second, 0, size);
                    return new[] { select with { Code = OperationCode.Rotate, StepA = first, StepB = second, StepC = firstRows, Count = rows, Depth = table * size, Slot = spare.Offset + table, Beta = round == 0 ? 0 : 1 } };
                }));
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

    /// <summary>With a share of the threshold to stop at, it waits after each panel.</summary>
    private IEnumerable<Stage> Triangularize(double share)
    {
        bool waits = share > 0 && whole.Absolute >= 0;
        Stage measure = Stage.Of(whole with { Depth = 0 });
        yield return waits ? measure.Reading(whole.Slot, outcome) : measure;
        double threshold = share * Math.Max(whole.Absolute, whole.Relative * outcome[OutcomeSlot.Norm]);
        while (count < Steps && (!waits || (double.IsFinite(outcome[OutcomeSlot.Norm]) && (count == 0 || outcome[OutcomeSlot.Discarded] > threshold))))
        {
            int width = Math.Min(tuning.Panel, Steps - count);
            HeapMatrix picked = Instructions.InHeap(panel);
            Instruction onPanel = new() { A = picked, C = picked, Rows = whole.Rows - count, Columns = width, Depth = width, Count = width, Alpha = 1, Absolute = -1, Slot = spare.Offset, Scratch = panelScratch[count / tuning.Panel] };
            yield return Stage.Of(whole with { Code = OperationCode.PickPanel, B = picked, Depth = count, Count = width }, onPanel with { Code = OperationCode.Triangularize });
            yield return Stage.Of(Instructions.Ranges(whole.Columns, tuning.Block).Select(range => new[]
            {
                onPanel with { Code = OperationCode.ApplyPanel, A = whole.A.From(count, range.Start), B = new HeapMatrix { Offset = Scratch.PerColumn + range.Start }, Columns = range.Length, Depth = 1 },
            }));
            count += width;
            if (waits || count == Steps)
            {
                Stage tally = Stage.Of(whole with { Code = OperationCode.Tally, Count = count });
                yield return waits ? tally.Reading(whole.Slot, outcome) : tally;
            }
        }
    }

    /// <summary>Each group writes a block of R's rows times the scale, and forms the same rows of Qᵀ from the identity.</summary>
    private Stage Written(DeviceMatrix? basis, DeviceMatrix? weights, DeviceMatrix scale) => Stage.Of(Instructions.Ranges(count, Math.Min(tuning.Block, tuning.Panel)).Select(range =>
    {
        List<Instruction> chain = [];
        DeviceMatrix one = ones.RowRange(0, 1);
        if (weights is { } r)
        {
            Instruction row = Instructions.On(OperationCode.Contract, scale.RowRange(0, 1), matrix.RowRange(range.Start, 1), r.RowRange(range.Start, 1), 1);
            chain.Add(row with { Count = range.Length, StepB = matrix.RowStride, StepC = r.RowStride });
        }

        if (basis?.RowRange(range.Start, range.Length) is { } q)
        {
            chain.Add(Instructions.On(OperationCode.Contract, ones, ones, q, 0));
            chain.Add(Instructions.On(OperationCode.Contract, ones, one, q.ColumnRange(range.Start, range.Length).Diagonal, 1));
            for (int start = (range.Start + range.Length - 1) / tuning.Panel * tuning.Panel; start >= 0; start -= tuning.Panel)
            {
                Instruction reflect = new() { Code = OperationCode.ApplyPanel, A = Instructions.InHeap(q.Transposed).From(start, 0), Rows = whole.Rows - start, Columns = range.Length, Depth = -1 };
                chain.Add(reflect with { Count = Math.Min(tuning.Panel, Steps - start), Scratch = panelScratch[start / tuning.Panel] });
            }
        }

        return chain.ToArray();
    }));
}
