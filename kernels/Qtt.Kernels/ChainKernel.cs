using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// The entry point: group g runs the chain that starts at instruction g. Chains do not touch each other's data.
/// </summary>
internal static class ChainKernel
{
    public static void Run(ArrayView<double> heap, ArrayView<Instruction> program)
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(TiledContraction.SharedLength);
        for (int index = Grid.IdxX; index >= 0; index = program[index].Next)
        {
            Instruction step = program[index];
            switch (step.Code)
            {
                case OperationCode.Contract:
                    Contraction.Run(heap, step);
                    break;
                case OperationCode.ContractTiled:
                    TiledContraction.Run(heap, shared, step);
                    break;
                case OperationCode.Triangularize:
                    HouseholderQr.Triangularize(heap, shared, step);
                    break;
                case OperationCode.FormBasis:
                    HouseholderQr.FormBasis(heap, step);
                    break;
                case OperationCode.Rotate:
                    JacobiSvd.Rotate(heap, step);
                    break;
                case OperationCode.Select:
                    JacobiSvd.Select(heap, step);
                    break;
                case OperationCode.PickPanel:
                    BlockedQr.PickPanel(heap, shared, step);
                    break;
                case OperationCode.ApplyPanel:
                    BlockedQr.ApplyPanel(heap, step);
                    break;
                case OperationCode.Tally:
                    BlockedQr.Tally(heap, shared, step);
                    break;
                case OperationCode.Skeleton:
                    FullPivotLu.Run(heap, step);
                    break;
                case OperationCode.Interpolate:
                    Barycentric.Run(heap, step);
                    break;
                default:
                    Gathering.Run(heap, step);
                    break;
            }

            Group.Barrier();
        }
    }
}
