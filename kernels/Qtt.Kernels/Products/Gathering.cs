namespace Qtt.Kernels;

/// <summary>
/// One site of a train's evaluation at many points. Each row of C = Alpha times A's row times B, moved StepB times that
/// row's digit. The digits are StepA apart from Scratch.
/// </summary>
internal static class Gathering
{
    public static void Run(Slab heap, Instruction step, Share share)
    {
        for (long task = share.FirstTask; task < (long)step.Rows * step.Columns; task += share.Threads)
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
