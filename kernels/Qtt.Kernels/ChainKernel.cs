using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>
/// The entry point for chains of operations. Each group runs its part of one chain, and no two touch each other's
/// data. A launch may cover only some of a program's groups, from the first that it is given.
/// </summary>
internal static class ChainKernel
{
    /// <summary>In doubles: within the 32 kB that OpenCL promises, and within the 48 kB that CUDA does.</summary>
    public const int SharedLength = 4000;
    public const int RoomySharedLength = 6000;

    public static void Run(ArrayView<double> heap, ArrayView<Instruction> program, int chains, int firstGroup) =>
        RunIn(new Slab(heap), new Slab(SharedMemory.Allocate<double>(SharedLength)), program, chains, firstGroup);

    public static void RunRoomy(ArrayView<double> heap, ArrayView<Instruction> program, int chains, int firstGroup) =>
        RunIn(new Slab(heap), new Slab(SharedMemory.Allocate<double>(RoomySharedLength)), program, chains, firstGroup);

    private static void RunIn(Slab heap, Slab shared, ArrayView<Instruction> program, int chains, int firstGroup)
    {
        int group = firstGroup + ILGPU.Grid.IdxX;
        int index = Share.ChainOf(program, chains, group);
        Share share = new(group - program[index].FirstGroup, program[index].Parts);
        while (index >= 0)
        {
            Instruction step = program[index];
            RunOne(heap, shared, step, share);
            Group.Barrier();
            index = step.Next;
        }
    }

    private static void RunOne(Slab heap, Slab shared, Instruction step, Share share)
    {
        switch (step.Code)
        {
            case OperationCode.Contract:
                Contraction.Run(heap, step, share);
                break;
            case OperationCode.ContractTiled:
                TiledContraction.Run(heap, shared, step, share);
                break;
            case OperationCode.Interpolate:
                Barycentric.Run(heap, step, share);
                break;
            case OperationCode.Gather:
                Gathering.Run(heap, step, share);
                break;
            case OperationCode.DotRows:
                WholeRows.Dot(heap, shared, step, share);
                break;
            case OperationCode.PickRows:
                WholeRows.Pick(heap, step, share);
                break;
            case OperationCode.WeighRows:
                WholeRows.Weigh(heap, step);
                break;
            case OperationCode.Eliminate:
                PivotedCholesky.Run(heap, shared, step);
                break;
            case OperationCode.Factorize:
            case OperationCode.FactorizePadded:
                Factorize(heap, shared, step);
                break;
            case OperationCode.Skeleton:
                heap.Report(step.Slot, FullPivotLu.Run(heap, shared, step));
                break;
            case OperationCode.MeasureColumns:
                Panels.MeasureColumns(heap, shared, step, share);
                break;
            case OperationCode.Tally:
                Panels.Tally(heap, shared, step);
                break;
            case OperationCode.PickColumns:
                Panels.PickColumns(heap, shared, step);
                break;
            case OperationCode.InvertTriangle:
                Panels.InvertTriangle(heap, shared, step);
                break;
            case OperationCode.BlockOverlaps:
                BlockJacobi.SumOverlaps(heap, shared, step, share);
                break;
            case OperationCode.BlockRotation:
                BlockJacobi.FindRotation(heap, shared, step, share);
                break;
            case OperationCode.RotateBlocks:
                BlockJacobi.RotateBlocks(heap, shared, step, share);
                break;
            default:
                BlockJacobi.SelectRows(heap, step);
                break;
        }
    }

    /// <summary>Both kinds share one call, since each call is a copy of all its code.</summary>
    private static void Factorize(Slab heap, Slab shared, Instruction step)
    {
        bool isPadded = step.Code == OperationCode.FactorizePadded;
        PaddedFactorization padded = new(step);
        Instruction packed = step;
        if (isPadded)
        {
            packed = padded.Pack(heap, shared);
        }

        Outcome outcome = GroupFactorization.Run(heap, shared, packed, padded.Planes);
        heap.Report(step.Slot, outcome);
        if (isPadded)
        {
            padded.Unpack(heap, outcome.Rank);
        }
    }
}
