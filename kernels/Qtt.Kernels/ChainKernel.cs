using ILGPU;

namespace Qtt.Kernels;

/// <summary>The entry point: group g runs the chain that starts at instruction g. Chains do not touch each other's data.</summary>
internal static class ChainKernel
{
    public static void Run(ArrayView<double> heap, ArrayView<double> outcomes, ArrayView<Instruction> program)
    {
        for (int index = Grid.IdxX; index >= 0; index = program[index].Next)
        {
            Instruction step = program[index];
            if (step.Code == OperationCode.Contract)
            {
                Contraction.Run(heap, step);
            }
            else if (step.Code == OperationCode.Triangularize)
            {
                HouseholderQr.Triangularize(heap, outcomes, step);
            }
            else if (step.Code == OperationCode.FormBasis)
            {
                HouseholderQr.FormBasis(heap, step);
            }
            else if (step.Code == OperationCode.Rotate)
            {
                JacobiSvd.Rotate(heap, step);
            }
            else if (step.Code == OperationCode.Skeleton)
            {
                FullPivotLu.Run(heap, outcomes, step);
            }
            else if (step.Code == OperationCode.Interpolate)
            {
                Barycentric.Run(heap, step);
            }
            else if (step.Code == OperationCode.Gather)
            {
                Gathering.Run(heap, step);
            }
            else
            {
                JacobiSvd.Select(heap, outcomes, step);
            }

            Group.Barrier();
        }
    }
}
