using ILGPU;

namespace Qtt.Kernels;

/// <summary>
/// One site of a train's evaluation at many points, by one group. Neighbouring threads read neighbouring entries of a
/// slice.
/// </summary>
internal static class Gathering
{
    public static void Run(ArrayView<double> heap, Instruction step)
    {
        for (long task = Group.IdxX; task < (long)step.Rows * step.Columns; task += Group.DimX)
        {
            int point = (int)(task / step.Columns);
            int column = (int)(task - ((long)point * step.Columns));
            int digit = (int)heap[step.Scratch + ((long)point * step.StepA)];
            long moved = (long)step.StepB * digit;
            double sum = 0;
            for (int inner = 0; inner < step.Depth; inner++)
            {
                sum += heap[step.A.At(point, inner)] * heap[step.B.At(inner, column) + moved];
            }

            heap[step.C.At(point, column)] = step.Alpha * sum;
        }
    }
}
