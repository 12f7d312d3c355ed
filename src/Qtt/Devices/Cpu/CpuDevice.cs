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

    /// <summary>C = A·B + β·C on managed memory.</summary>
    public abstract void Multiply(HostMatrix a, HostMatrix b, HostMatrix c, double beta, int threads);

    /// <summary>
    /// <see cref="Workspace.Factorize"/> for dense complex matrices, in which each row of real parts is followed by its
    /// imaginary parts. A factor without values is not computed.
    /// </summary>
    public abstract Outcome FactorizeComplex(
        Factorization kind,
        HostMatrix a,
        HostMatrix basis,
        HostMatrix weights,
        Cut cut,
        int threads
    );

    /// <summary>
    /// target[p] = rows[p]·(the matrix moved on by keys[p]·step), where the caller vouches for the keys' range.
    /// </summary>
    public abstract void MultiplyRows(
        HostMatrix rows,
        HostMatrix matrix,
        int step,
        ReadOnlySpan<int> keys,
        HostMatrix target
    );

    /// <summary>
    /// Draws a digit for each point, and makes its branch the point's next state, scaled to a mass of 1.
    /// </summary>
    /// <param name="branches">(left, digit) × points, of which there are a multiple of 8.</param>
    /// <param name="weights">A branch's mass is its sum with these weights; without any, its square.</param>
    /// <param name="states">left × points.</param>
    /// <param name="table">
    /// Row 0 holds uniform draws, and gets what is left of them, uniform again. Row 1 gets the digits. A row for each
    /// digit is room for its masses.
    /// </param>
    public abstract void ChooseBranches(HostMatrix branches, double[]? weights, HostMatrix states, HostMatrix table);
}

internal sealed class CpuDevice<TSimd, TVector> : CpuDevice
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    public override string Description => $"{Environment.ProcessorCount} threads, {TSimd.Lanes * 64}-bit vectors";

    public override unsafe void Multiply(HostMatrix a, HostMatrix b, HostMatrix c, double beta, int threads)
    {
        fixed (double* left = a.Values)
        fixed (double* right = b.Values)
        fixed (double* target = c.Values)
        {
            NativeMatrix product = Pinned(c, target);
            Gemm<TSimd, TVector>.Multiply(Pinned(a, left), Pinned(b, right), product, 1, beta, Repeat.Once, threads);
        }
    }

    public override unsafe Outcome FactorizeComplex(
        Factorization kind,
        HostMatrix a,
        HostMatrix basis,
        HostMatrix weights,
        Cut cut,
        int threads
    )
    {
        long length = Factorizer<TSimd, TVector>.ScratchLength(kind, a.Rows / 2, a.Columns, parts: 2);

        // It has room past its end, so it can begin at a cache line.
        using Borrowed<double> scratch = new(
            length < Array.MaxLength / 2 ? (int)length : throw new MemoryLimitException()
        );
        fixed (double* source = a.Values)
        fixed (double* left = basis.Values)
        fixed (double* right = weights.Values)
        fixed (double* room = scratch.Array)
        {
            return Factorizer<TSimd, TVector>.Run(
                kind,
                Pinned(a, source),
                Pinned(basis, left),
                Pinned(weights, right),
                parts: 2,
                cut,
                (double*)(((nint)room + 63) & ~63),
                threads
            );
        }
    }

    public override unsafe void MultiplyRows(
        HostMatrix rows,
        HostMatrix matrix,
        int step,
        ReadOnlySpan<int> keys,
        HostMatrix target
    )
    {
        fixed (double* left = rows.Values)
        fixed (double* right = matrix.Values)
        fixed (double* products = target.Values)
        fixed (int* chosen = keys[..rows.Rows])
        {
            NativeMatrix result = Pinned(target, products);
            RowProducts<TSimd, TVector>.Multiply(Pinned(rows, left), Pinned(matrix, right), step, chosen, result);
        }
    }

    public override unsafe void ChooseBranches(
        HostMatrix branches,
        double[]? weights,
        HostMatrix states,
        HostMatrix table
    )
    {
        fixed (double* all = branches.Values)
        fixed (double* sums = weights)
        fixed (double* chosen = states.Values)
        fixed (double* rows = table.Values)
        {
            BranchChoice<TSimd, TVector>.Run(Pinned(branches, all), sums, Pinned(states, chosen), Pinned(table, rows));
        }
    }

    internal override Workspace Open(WorkspaceLimits limits) => new CpuWorkspace<TSimd, TVector>(limits);

    private static unsafe NativeMatrix Pinned(in HostMatrix matrix, double* data) =>
        new(data + matrix.Offset, matrix.Rows, matrix.Columns, matrix.RowStride, matrix.ColumnStride);
}
