namespace Qtt.Kernels;

/// <summary>Repeated products through tiles in shared memory.</summary>
internal static class TiledContraction
{
    public static void Run(Slab heap, Slab shared, Instruction step, Share share)
    {
        int across = (step.Columns + Tiles.Side - 1) / Tiles.Side;
        int down = (step.Rows + Tiles.Side - 1) / Tiles.Side;
        int bandParts = share.Parts / step.ColumnParts;
        for (int block = share.Part % step.ColumnParts; block < across; block += step.ColumnParts)
        {
            for (int band = share.Part / step.ColumnParts; band < step.Count * down; band += bandParts)
            {
                OneTile(heap, shared, step, band / down, band % down * Tiles.Side, block * Tiles.Side);
            }
        }
    }

    private static void OneTile(Slab heap, Slab shared, Instruction step, long copy, int row, int column)
    {
        int rows = step.Rows - row;
        int columns = step.Columns - column;
        step.A.Offset += copy * step.StepA;
        step.B.Offset += copy * step.StepB;
        step.C.Offset += copy * step.StepC;
        for (int inner = 0; inner < step.Depth; inner += Tiles.Side)
        {
            int depth = Math.Min(Tiles.Side, step.Depth - inner);
            TwoRuns left = TwoRuns.One(step.A.From(row, inner));
            TwoRuns right = TwoRuns.One(step.B.From(inner, column));
            Tiles.Load(heap, shared, Tiles.Left, left, rows, depth, transposed: false);
            Tiles.Load(heap, shared, Tiles.Right, right, depth, columns, transposed: true);
            Tiles.Accumulate(shared, Tiles.Right, depth, inner == 0);
        }

        Tiles.Store(heap, shared, TwoRuns.One(step.C.From(row, column)), rows, columns, step.Alpha, step.Beta);
    }
}
