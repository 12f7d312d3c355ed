using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Qtt.Devices.Cpu;

/// <summary>The vector operations that the kernels need, so that each kernel is written once for every width.</summary>
internal unsafe interface ISimd<TVector>
    where TVector : struct
{
    static abstract int Lanes { get; }

    static abstract TVector Broadcast(double value);

    static abstract TVector Load(double* source);

    static abstract void Store(double* target, TVector value);

    /// <summary>Selects the first <paramref name="count"/> lanes, 1 to Lanes, for a partial load or store.</summary>
    static abstract TVector Mask(int count);

    /// <summary>Reads the selected lanes alone, and gives zero in the others.</summary>
    static abstract TVector Load(double* source, TVector mask);

    static abstract void Store(double* target, TVector value, TVector mask);

    static abstract TVector Add(TVector a, TVector b);

    static abstract TVector Multiply(TVector a, TVector b);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    static abstract TVector Divide(TVector a, TVector b);

    static abstract TVector Sqrt(TVector value);

    /// <summary>In each lane, the first choice if the test is at least zero, and else the second.</summary>
    static abstract TVector UnlessNegative(TVector test, TVector first, TVector second);

    /// <summary>max(largest, |value|) in each lane. A NaN may be lost.</summary>
    static abstract TVector MaxAbs(TVector largest, TVector value);

    static abstract double Sum(TVector value);

    static abstract double Max(TVector value);

    /// <summary>A bit for each lane that equals the number.</summary>
    static abstract uint Matches(TVector values, double number);
}

internal readonly unsafe struct Simd512 : ISimd<Vector512<double>>
{
    public static int Lanes => 8;

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static Vector512<double> Load(double* source) => Vector512.Load(source);

    public static void Store(double* target, Vector512<double> value) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Mask(int count) =>
        Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Load(double* source, Vector512<double> mask) =>
        Avx512F.MaskLoad(source, mask, Vector512<double>.Zero);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(double* target, Vector512<double> value, Vector512<double> mask) =>
        Avx512F.MaskStore(target, mask, value);

    public static Vector512<double> Add(Vector512<double> a, Vector512<double> b) => a + b;

    public static Vector512<double> Multiply(Vector512<double> a, Vector512<double> b) => a * b;

    public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
        Avx512F.FusedMultiplyAdd(a, b, c);

    public static Vector512<double> Divide(Vector512<double> a, Vector512<double> b) => a / b;

    public static Vector512<double> Sqrt(Vector512<double> value) => Vector512.Sqrt(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> UnlessNegative(
        Vector512<double> test,
        Vector512<double> first,
        Vector512<double> second
    ) => Vector512.ConditionalSelect(Vector512.GreaterThanOrEqual(test, default), first, second);

    public static Vector512<double> MaxAbs(Vector512<double> largest, Vector512<double> value) =>
        Vector512.MaxNative(largest, Vector512.Abs(value));

    public static uint Matches(Vector512<double> values, double number) =>
        (uint)Vector512.Equals(values, Vector512.Create(number)).ExtractMostSignificantBits();

    public static double Sum(Vector512<double> value) => Vector512.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector512<double> value) =>
        Simd256.Max(Vector256.MaxNative(value.GetLower(), value.GetUpper()));
}

internal readonly unsafe struct Simd256 : ISimd<Vector256<double>>
{
    public static int Lanes => 4;

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static Vector256<double> Load(double* source) => Vector256.Load(source);

    public static void Store(double* target, Vector256<double> value) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Mask(int count) =>
        Vector256.LessThan(Vector256<long>.Indices, Vector256.Create((long)count)).AsDouble();

    public static Vector256<double> Load(double* source, Vector256<double> mask) => Avx.MaskLoad(source, mask);

    public static void Store(double* target, Vector256<double> value, Vector256<double> mask) =>
        Avx.MaskStore(target, mask, value);

    public static Vector256<double> Add(Vector256<double> a, Vector256<double> b) => a + b;

    public static Vector256<double> Multiply(Vector256<double> a, Vector256<double> b) => a * b;

    public static Vector256<double> MultiplyAdd(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
        Fma.MultiplyAdd(a, b, c);

    public static Vector256<double> Divide(Vector256<double> a, Vector256<double> b) => a / b;

    public static Vector256<double> Sqrt(Vector256<double> value) => Vector256.Sqrt(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> UnlessNegative(
        Vector256<double> test,
        Vector256<double> first,
        Vector256<double> second
    ) => Vector256.ConditionalSelect(Vector256.GreaterThanOrEqual(test, default), first, second);

    public static Vector256<double> MaxAbs(Vector256<double> largest, Vector256<double> value) =>
        Vector256.MaxNative(largest, Vector256.Abs(value));

    public static uint Matches(Vector256<double> values, double number) =>
        Vector256.Equals(values, Vector256.Create(number)).ExtractMostSignificantBits();

    public static double Sum(Vector256<double> value) => Vector256.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector256<double> value) =>
        Simd128.Max(Vector128.MaxNative(value.GetLower(), value.GetUpper()));
}

/// <summary>Portable: SSE2, Arm's AdvSimd, or software.</summary>
internal readonly unsafe struct Simd128 : ISimd<Vector128<double>>
{
    public static int Lanes => 2;

    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    public static Vector128<double> Load(double* source) => Vector128.Load(source);

    public static void Store(double* target, Vector128<double> value) => value.Store(target);

    public static Vector128<double> Mask(int count) => Vector128.Create((double)count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Load(double* source, Vector128<double> mask) =>
        mask.ToScalar() == Lanes ? Vector128.Load(source) : Vector128.CreateScalar(*source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(double* target, Vector128<double> value, Vector128<double> mask)
    {
        if (mask.ToScalar() == Lanes)
        {
            value.Store(target);
        }
        else
        {
            *target = value.ToScalar();
        }
    }

    public static Vector128<double> Add(Vector128<double> a, Vector128<double> b) => a + b;

    public static Vector128<double> Multiply(Vector128<double> a, Vector128<double> b) => a * b;

    public static Vector128<double> MultiplyAdd(Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
        Vector128.MultiplyAddEstimate(a, b, c);

    public static Vector128<double> Divide(Vector128<double> a, Vector128<double> b) => a / b;

    public static Vector128<double> Sqrt(Vector128<double> value) => Vector128.Sqrt(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> UnlessNegative(
        Vector128<double> test,
        Vector128<double> first,
        Vector128<double> second
    ) => Vector128.ConditionalSelect(Vector128.GreaterThanOrEqual(test, default), first, second);

    public static Vector128<double> MaxAbs(Vector128<double> largest, Vector128<double> value) =>
        Vector128.MaxNative(largest, Vector128.Abs(value));

    public static uint Matches(Vector128<double> values, double number) =>
        Vector128.Equals(values, Vector128.Create(number)).ExtractMostSignificantBits();

    public static double Sum(Vector128<double> value) => Vector128.Sum(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Vector128<double> value) => double.MaxNative(value[0], value[1]);
}
