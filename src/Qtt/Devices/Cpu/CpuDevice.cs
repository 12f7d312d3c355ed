using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Qtt.Devices.Cpu;

/// <summary>The CPU at one vector width.</summary>
internal abstract class CpuDevice : Device
{
    public override string Name => "cpu";

    /// <summary>The widest that this processor runs.</summary>
    public static CpuDevice Widest() => OfWidth(512) ?? OfWidth(256) ?? new CpuDevice<Simd128, Vector128<double>>();

    /// <summary>The device with vectors of this many bits, if the processor has them.</summary>
    public static CpuDevice? OfWidth(int bits) =>
        bits switch
        {
            512 when Avx512F.IsSupported => new CpuDevice<Simd512, Vector512<double>>(),
            256 when Avx2.IsSupported && Fma.IsSupported => new CpuDevice<Simd256, Vector256<double>>(),
            128 => new CpuDevice<Simd128, Vector128<double>>(),
            _ => null,
        };

    /// <summary>C = A·B + β·C on managed memory, on the calling thread.</summary>
    public abstract void Multiply(HostMatrix a, HostMatrix b, HostMatrix c, double beta);
}

internal sealed class CpuDevice<TSimd, TVector> : CpuDevice
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    public override string Description => $"{Environment.ProcessorCount} threads, {TSimd.Lanes * 64}-bit vectors";

    public override unsafe void Multiply(HostMatrix a, HostMatrix b, HostMatrix c, double beta)
    {
        static NativeMatrix Pinned(HostMatrix matrix, double* data) =>
            new(data + matrix.Offset, matrix.Rows, matrix.Columns, matrix.RowStride, matrix.ColumnStride);

        fixed (double* left = a.Values)
        fixed (double* right = b.Values)
        fixed (double* target = c.Values)
        {
            NativeMatrix product = Pinned(c, target);
            Gemm<TSimd, TVector>.Multiply(Pinned(a, left), Pinned(b, right), product, 1, beta, Repeat.Once, 1);
        }
    }

    internal override Workspace Open(WorkspaceLimits limits) => new CpuWorkspace<TSimd, TVector>(limits);
}
