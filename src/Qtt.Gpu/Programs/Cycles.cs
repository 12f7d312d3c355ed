using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>
/// Roughly how long one group takes over its part of an instruction, in cycles of the simulated card. It decides what
/// is spread, and where launches are cut.
/// </summary>
internal static class Cycles
{
    private const double OfDecoding = 1000;
    private const double OfTile = 3000;
    private const double OfPivot = 2000;
    private const double OfEntry = 0.7;
    private const int UsualSweeps = 10;

    public static double Of(in Instruction step) => OfDecoding + OfWork(step);

    /// <summary>In the units of a job's allowance.</summary>
    public static double JobWorkPerCycle(OperationCode code) => code == OperationCode.NarrowJobs ? 2 : 4;

    public static int Blocks(long length) => (int)((length + Tiles.Side - 1) / Tiles.Side);

    /// <summary>The most groups that could each have something to do.</summary>
    public static double MostParts(in Instruction step) => Math.Ceiling(Tasks(step) / GroupSize.Chain);

    private static double OfWork(in Instruction step)
    {
        double entries = (double)step.Rows * step.Columns;
        return step.Code switch
        {
            OperationCode.Contract or OperationCode.Gather => Turns(step) * (400 + (240.0 * step.Depth)),
            OperationCode.Interpolate => Turns(step) * (400 + (500.0 * step.Count)),
            OperationCode.DotRows => Turns(step) * (OfTile + (100.0 * step.Columns / LanesOf(step))),
            OperationCode.PickRows => Math.Ceiling(TilesOf(step) / step.Parts) * OfTile,
            OperationCode.Eliminate => step.Count * (OfPivot + (0.2 * (step.Rows + step.Count) * step.Columns)),
            OperationCode.ContractTiled => Math.Ceiling(TilesOf(step) / step.Parts) * Blocks(step.Depth) * OfTile,
            OperationCode.Factorize or OperationCode.Skeleton => OfFactorization(step),
            OperationCode.FactorizePadded => new PaddedFactorization(step).Planes * OfFactorization(step),
            OperationCode.PickColumns => step.Count * (OfPivot + (OfEntry * ((double)step.Rows + step.Columns))),
            OperationCode.BlockOverlaps or OperationCode.RotateBlocks => OfBlocks(step),
            OperationCode.BlockRotation or OperationCode.InvertTriangle => 10 * OfTile,
            OperationCode.SelectRows => 2.0 * step.StepA * ((double)step.Rows + step.Columns),
            OperationCode.Tally => step.Columns,
            OperationCode.NarrowJobs or OperationCode.WideJobs => (step.Alpha + step.Beta) / JobWorkPerCycle(step.Code),
            _ => OfEntry * entries / step.Parts,
        };
    }

    private static double Tasks(in Instruction step) =>
        step.Code switch
        {
            OperationCode.Contract => (double)step.Count * ((step.Rows + 1L) / 2) * ((step.Columns + 1L) / 2),
            OperationCode.Interpolate => (double)((step.Rows + 3L) / 4) * step.Columns,
            OperationCode.DotRows => (double)step.Rows * LanesOf(step),
            _ => (double)step.Rows * step.Columns,
        };

    private static int LanesOf(in Instruction step) => WholeRows.LanesFor(step.Columns, GroupSize.Chain);

    private static double Turns(in Instruction step) => Math.Ceiling(MostParts(step) / step.Parts);

    private static double TilesOf(in Instruction step) => (double)step.Count * Blocks(step.Rows) * Blocks(step.Columns);

    private static double OfBlocks(in Instruction step) =>
        OfTile * Math.Ceiling((double)Blocks(step.Columns) * step.Rows / step.Parts);

    private static double OfFactorization(in Instruction step)
    {
        double side = Math.Min(step.Rows, step.Columns);
        double ofQr = (side + 2) * (OfPivot + (OfEntry * step.Rows * step.Columns));
        double ofRound = OfPivot + (OfEntry * side * ((double)step.Rows + step.Columns));
        bool rotates =
            step.Code != OperationCode.Skeleton && (FactorKind)step.Count is FactorKind.Svd or FactorKind.InverseSvd;
        return rotates ? (2 * ofQr) + (UsualSweeps * side * ofRound) : ofQr;
    }
}
