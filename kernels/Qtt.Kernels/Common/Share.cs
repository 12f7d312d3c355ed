using ILGPU;

namespace Qtt.Kernels;

/// <summary>A group's part of an instruction that several groups run.</summary>
internal readonly record struct Share(int Part, int Parts)
{
    public static Share Whole => new(0, 1);

    /// <summary>Where tasks are dealt to threads, this one's first.</summary>
    public long FirstTask => ((long)Part * Group.DimX) + Group.IdxX;

    public long Threads => (long)Parts * Group.DimX;

    /// <summary>The chains' first instructions lead a program, in the order of their groups.</summary>
    public static int ChainOf(ArrayView<Instruction> program, int chains, int group)
    {
        int low = 0;
        int high = Math.Min(chains - 1, group);
        low = program[high].FirstGroup <= group ? high : low;
        while (low < high)
        {
            int middle = (low + high + 1) >> 1;
            bool isAtOrBefore = program[middle].FirstGroup <= group;
            low = isAtOrBefore ? middle : low;
            high = isAtOrBefore ? high : middle - 1;
        }

        return low;
    }
}
