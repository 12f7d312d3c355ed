using System.Runtime.InteropServices;
using System.Text;

namespace Qtt.Python;

/// <summary>What a call has to say. The numbers are mirrored in <c>_engine.py</c>.</summary>
internal enum MessageKind
{
    None = 0,
    Done = 1,
    Points = 2,
    Progress = 3,
    BadInput = 4,
    FileFailure = 5,
    OutOfMemory = 6,
    OtherFailure = 7,
}

/// <summary>Text and numbers for Python, in memory that does not move.</summary>
internal sealed class Message
{
    private readonly MessageKind kind;
    private readonly byte[] text;
    private readonly double[] numbers;

    public Message(MessageKind kind, string text, ReadOnlySpan<double> numbers = default)
    {
        this.kind = kind;
        this.text = Pinned<byte>(Encoding.UTF8.GetBytes(text));
        this.numbers = Pinned(numbers);
    }

    public View Pointers => new((nint)kind, AddressOf(text), text.Length, AddressOf(numbers), numbers.Length);

    private static nint AddressOf<T>(T[] array) => Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);

    private static T[] Pinned<T>(ReadOnlySpan<T> items)
    {
        T[] copy = GC.AllocateUninitializedArray<T>(items.Length, pinned: true);
        items.CopyTo(copy);
        return copy;
    }

    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct View(nint Kind, nint Text, nint Bytes, nint Numbers, nint Count);
}
