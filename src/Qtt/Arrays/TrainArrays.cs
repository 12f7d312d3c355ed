using System.Numerics;
using System.Runtime.InteropServices;

namespace Qtt;

/// <summary>A train as an array with an index for each variable, and as a quantum state. Axes count from 0.</summary>
public static class TrainArrays
{
    /// <summary>
    /// The values at one index from each variable's range, in row-major order; without ranges, at every index. There
    /// may be at most 2^28.
    /// </summary>
    public static double[] ToArray(
        this TensorTrain train,
        IReadOnlyList<IndexRange>? ranges = null,
        CancellationToken cancellation = default
    ) => Values(TensorTrain.Behind(train), ranges, cancellation);

    /// <inheritdoc cref="ToArray(TensorTrain, IReadOnlyList{IndexRange}, CancellationToken)"/>
    public static Complex[] ToArray(
        this ComplexTrain train,
        IReadOnlyList<IndexRange>? ranges = null,
        CancellationToken cancellation = default
    ) => [.. MemoryMarshal.Cast<double, Complex>(Values(ComplexTrain.Behind(train), ranges, cancellation))];

    /// <summary>With the order of one variable's points reversed, on the same grid.</summary>
    public static TensorTrain Flip(this TensorTrain train, int axis = 0) =>
        TensorTrain.WorkableOf(train).Flipped([axis]).Parts;

    /// <inheritdoc cref="Flip(TensorTrain, int)"/>
    public static ComplexTrain Flip(this ComplexTrain train, int axis = 0) =>
        new(ComplexTrain.WorkableOf(train).Flipped([axis]));

    /// <summary>Entry i along an axis is the train's entry i − steps, counted round the ends.</summary>
    public static TensorTrain Roll(
        this TensorTrain train,
        BigInteger steps,
        int axis = 0,
        CancellationToken cancellation = default
    ) =>
        TensorTrain.WorkableOf(train, cancellation).Rolled(axis, steps, periodic: true, null, cancellation).Value.Parts;

    /// <inheritdoc cref="Roll(TensorTrain, BigInteger, int, CancellationToken)"/>
    public static ComplexTrain Roll(
        this ComplexTrain train,
        BigInteger steps,
        int axis = 0,
        CancellationToken cancellation = default
    ) =>
        new(ComplexTrain.WorkableOf(train, cancellation).Rolled(axis, steps, periodic: true, null, cancellation).Value);

    /// <summary>The sum along an axis, up to each point and with it.</summary>
    public static TensorTrain CumulativeSum(
        this TensorTrain train,
        int axis = 0,
        CancellationToken cancellation = default
    ) => TensorTrain.WorkableOf(train, cancellation).RunningSum(axis, null, cancellation).Value.Parts;

    /// <inheritdoc cref="CumulativeSum(TensorTrain, int, CancellationToken)"/>
    public static ComplexTrain CumulativeSum(
        this ComplexTrain train,
        int axis = 0,
        CancellationToken cancellation = default
    ) => new(ComplexTrain.WorkableOf(train, cancellation).RunningSum(axis, null, cancellation).Value);

    /// <summary>
    /// Orthonormal cores, shaped (left rank, mode size, right rank), whose product times the norm is the train.
    /// </summary>
    /// <exception cref="QttInputException">The train is zero.</exception>
    public static (IReadOnlyList<double[,,]> Cores, WideNumber Norm) Canonical(
        this TensorTrain train,
        CanonicalSide side,
        CancellationToken cancellation = default
    )
    {
        Canonical form = TensorTrain.WorkableOf(train, cancellation).Canonical(side, cancellation);
        return ([.. form.Real.Select(core => core.Shaped(index => core.Values[index]))], form.Norm);
    }

    /// <inheritdoc cref="Canonical(TensorTrain, CanonicalSide, CancellationToken)"/>
    public static (IReadOnlyList<Complex[,,]> Cores, WideNumber Norm) Canonical(
        this ComplexTrain train,
        CanonicalSide side,
        CancellationToken cancellation = default
    )
    {
        Canonical form = ComplexTrain.WorkableOf(train, cancellation).Canonical(side, cancellation);
        return ([.. form.Real.Zip(form.Imaginary!, ComplexTrain.Joined)], form.Norm);
    }

    /// <summary>
    /// For each bond, the singular values of the train as a matrix of the digits before it and those after it. The
    /// largest comes first, and those below round-off are left out.
    /// </summary>
    public static IReadOnlyList<WideNumber[]> SchmidtValues(
        this TensorTrain train,
        CancellationToken cancellation = default
    ) => TensorTrain.WorkableOf(train, cancellation).SchmidtValues(cancellation);

    /// <inheritdoc cref="SchmidtValues(TensorTrain, CancellationToken)"/>
    public static IReadOnlyList<WideNumber[]> SchmidtValues(
        this ComplexTrain train,
        CancellationToken cancellation = default
    ) => ComplexTrain.WorkableOf(train, cancellation).SchmidtValues(cancellation);

    private static double[] Values(AnyTrain train, IReadOnlyList<IndexRange>? ranges, CancellationToken cancellation) =>
        train.Values(
            ranges ?? [.. train.RequireGrid().Axes.Select(axis => new IndexRange(0, axis.Count))],
            cancellation
        );
}
