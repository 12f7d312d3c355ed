using ILGPU;
using Qtt.Devices;
using Qtt.Devices.Jobs;

namespace Qtt.Kernels;

/// <summary>
/// The entry points for jobs, one to a group. A single instruction stands for any number of them: their ledgers are
/// the rows of A. Alpha and Beta are the allowance and the limit of <see cref="JobProgram{TTeam}.Run"/>.
/// </summary>
internal static class JobKernel
{
    /// <summary>In doubles. A multiprocessor holds a dozen or more groups that use so little.</summary>
    public const int NarrowSharedLength = 1400;

    public static void RunNarrow(ArrayView<double> heap, ArrayView<Instruction> program, int chains, int firstGroup) =>
        Run(heap, SharedMemory.Allocate<double>(NarrowSharedLength), program, chains, firstGroup);

    public static void RunWide(ArrayView<double> heap, ArrayView<Instruction> program, int chains, int firstGroup) =>
        Run(heap, SharedMemory.Allocate<double>(ChainKernel.SharedLength), program, chains, firstGroup);

    private static void Run(
        ArrayView<double> heap,
        ArrayView<double> shared,
        ArrayView<Instruction> program,
        int chains,
        int firstGroup
    )
    {
        int group = firstGroup + ILGPU.Grid.IdxX;
        Instruction jobs = program[Share.ChainOf(program, chains, group)];
        GroupTeam team = new(new Slab(heap), new Slab(shared), jobs.A.At(group - jobs.FirstGroup, 0));
        new JobProgram<GroupTeam>(team).Run(jobs.Alpha, jobs.Beta);
    }

    /// <summary>A group's threads, whose ledger is in the heap.</summary>
    private readonly struct GroupTeam(Slab heap, Slab shared, long ledger) : ITeam
    {
        public double Read(int place) => heap[ledger + place];

        public void Note(int place, double value)
        {
            if (Group.IdxX == 0)
            {
                heap[ledger + place] = value;
            }
        }

        public void Multiply(Product product) => Contraction.Run(heap, product, 0, Share.Whole);

        public Outcome Split(Splitting splitting)
        {
            if (splitting.BySvd)
            {
                Instruction svd = AsSvd(splitting);
                bool fits = GroupFactorization.Length(svd) <= splitting.ScratchLength;
                fits &= new Partials(svd.Columns, Group.DimX).End <= shared.Length;
                return fits ? GroupFactorization.Run(heap, shared, svd) : default;
            }

            long length = GramSchmidt.Length(shared, splitting);
            if (length <= shared.Length)
            {
                return GramSchmidt.Run(heap, shared, 0, splitting);
            }

            return length <= splitting.ScratchLength
                ? GramSchmidt.Run(heap, heap, splitting.Scratch, splitting)
                : default;
        }

        public void Sync() => Group.Barrier();

        private static Instruction AsSvd(Splitting splitting) =>
            new()
            {
                A = HeapMatrix.Dense(splitting.Matrix, splitting.Columns),
                B = HeapMatrix.Dense(splitting.Basis, splitting.Rows),
                C = HeapMatrix.Dense(splitting.Weights, splitting.Columns),
                Rows = splitting.Rows,
                Columns = splitting.Columns,
                Depth = splitting.Cut.MaxRank,
                Count = (int)FactorKind.Svd,
                Absolute = splitting.Cut.Absolute,
                Relative = splitting.Cut.Relative,
                Scratch = splitting.Scratch,
            };
    }
}
