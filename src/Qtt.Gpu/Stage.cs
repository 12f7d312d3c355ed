using Qtt.Kernels;

namespace Qtt.Gpu;

/// <summary>A part of the heap to copy back.</summary>
internal readonly record struct Readback(long Offset, Memory<double> Values);

/// <summary>
/// What goes to the device together: independent chains in one launch, library products beside them, and then copies
/// back.
/// </summary>
internal sealed class Stage
{
    /// <summary>The chains' instructions, one chain after another.</summary>
    public List<Instruction> Instructions { get; } = [];

    public List<int> ChainEnds { get; } = [];

    public List<Instruction> LibraryProducts { get; } = [];

    public List<Readback> Reads { get; } = [];

    public bool IsEmpty => ChainEnds.Count + LibraryProducts.Count + Reads.Count == 0;

    public static Stage Of(params ReadOnlySpan<Instruction> chain)
    {
        Stage stage = new();
        stage.Add(chain);
        return stage;
    }

    public static Stage Of(IEnumerable<Instruction[]> chains)
    {
        Stage stage = new();
        foreach (Instruction[] chain in chains)
        {
            stage.Add(chain);
        }

        return stage;
    }

    public void Add(ReadOnlySpan<Instruction> chain)
    {
        Instructions.AddRange(chain);
        EndChain();
    }

    public void EndChain()
    {
        int start = ChainEnds.Count == 0 ? 0 : ChainEnds[^1];
        if (Instructions.Count > start)
        {
            ChainEnds.Add(Instructions.Count);
        }
    }

    public Stage Reading(long offset, Memory<double> values)
    {
        Reads.Add(new Readback(offset, values));
        return this;
    }

    public void Merge(Stage other)
    {
        foreach (int end in other.ChainEnds)
        {
            ChainEnds.Add(Instructions.Count + end);
        }

        Instructions.AddRange(other.Instructions);
        LibraryProducts.AddRange(other.LibraryProducts);
        Reads.AddRange(other.Reads);
    }

    public void Clear()
    {
        Instructions.Clear();
        ChainEnds.Clear();
        LibraryProducts.Clear();
        Reads.Clear();
    }

    /// <summary>
    /// Lays the chains out for the kernel: chain g starts at instruction g, and the rest of each follows, linked.
    /// </summary>
    public void Link(Span<Instruction> program)
    {
        int index = 0;
        int free = ChainEnds.Count;
        for (int chain = 0; chain < ChainEnds.Count; chain++)
        {
            for (int place = chain; index < ChainEnds[chain]; index++)
            {
                int next = index + 1 < ChainEnds[chain] ? free++ : -1;
                program[place] = Instructions[index] with { Next = next };
                place = next;
            }
        }
    }
}
