using System.Runtime.CompilerServices;
using ILGPU;
using Qtt.Devices;

namespace Qtt.Kernels;

/// <summary>Four neighbouring doubles. A thread that takes them together computes one address and not four.</summary>
internal readonly record struct Quad(double A, double B, double C, double D)
{
    public double Sum => A + B + (C + D);

    public double Dot(Quad other) => (A * other.A) + (B * other.B) + ((C * other.C) + (D * other.D));

    public Quad Plus(Quad other) => new(A + other.A, B + other.B, C + other.C, D + other.D);

    public Quad Minus(Quad other) => new(A - other.A, B - other.B, C - other.C, D - other.D);

    public Quad Times(double factor) => new(A * factor, B * factor, C * factor, D * factor);

    /// <summary>As two complex numbers, each with its real part first, times i.</summary>
    public Quad TimesI => new(-B, A, -D, C);

    /// <summary>The same times cosine + i·sine.</summary>
    public Quad Turned(double cosine, double sine) => Times(cosine).Plus(TimesI.Times(sine));
}

/// <summary>
/// The heap, or a group's shared memory. Every call is inlined, so a method that takes one is compiled for each.
/// </summary>
internal readonly struct Slab(ArrayView<double> view)
{
    public long Length => view.Length;

    public ref double this[long index] => ref view[index];

    /// <summary>The same memory, counted in quads. Their alignment lets two doubles be loaded at once.</summary>
    public ArrayView<Quad> Quads => view.Cast<Quad>();

    /// <summary>Four doubles from any index on.</summary>
    public Quad QuadAt(long index) => Unsafe.As<double, Quad>(ref view[index]);

    /// <summary>Every thread of the group must call.</summary>
    public void Clear(long start, long end)
    {
        for (long index = start + Group.IdxX; index < end; index += Group.DimX)
        {
            view[index] = 0;
        }
    }

    /// <summary>Writes an <see cref="OutcomeSlot"/>, by one thread.</summary>
    public void Report(long slot, Outcome outcome)
    {
        if (Group.IdxX == 0)
        {
            view[slot + OutcomeSlot.Rank] = outcome.Rank;
            view[slot + OutcomeSlot.Discarded] = outcome.Discarded;
            view[slot + OutcomeSlot.Norm] = outcome.Norm;
        }
    }
}
