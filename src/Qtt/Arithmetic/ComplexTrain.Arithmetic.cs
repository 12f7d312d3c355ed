using System.Numerics;

namespace Qtt;

// Sums and products are exact, so ranks add and multiply; Round brings them down to the least complex ranks.
public sealed partial class ComplexTrain
{
    /// <summary>
    /// The real part, at twice the ranks. A product of high rank is first rounded to within its own error.
    /// </summary>
    public TensorTrain Real => Any.Part(imaginary: false).Parts;

    /// <summary>The imaginary part, in the same way.</summary>
    public TensorTrain Imaginary => Any.Part(imaginary: true).Parts;

    /// <summary>The exact sum.</summary>
    public static ComplexTrain operator +(ComplexTrain a, ComplexTrain b) => new(Behind(a).Plus(Behind(b)));

    /// <summary>The exact difference.</summary>
    public static ComplexTrain operator -(ComplexTrain a, ComplexTrain b) => new(Behind(a).Minus(Behind(b)));

    /// <summary>Adds a number to every entry.</summary>
    public static ComplexTrain operator +(ComplexTrain a, Complex b) => new(Behind(a).Plus(b));

    /// <summary>Negates every entry.</summary>
    public static ComplexTrain operator -(ComplexTrain a) => -Complex.One * a;

    /// <summary>
    /// The entrywise product. It is exact, except that a factor which is itself a product of high rank is first rounded
    /// to within its own error.
    /// </summary>
    public static ComplexTrain operator *(ComplexTrain a, ComplexTrain b) => new(Behind(a).Times(Behind(b)));

    /// <summary>Scales every entry.</summary>
    public static ComplexTrain operator *(Complex a, ComplexTrain b) => new(Behind(b).Times(a));

    /// <summary>Scales every entry.</summary>
    public static ComplexTrain operator *(ComplexTrain a, Complex b) => b * a;

    /// <inheritdoc cref="TensorTrain.OuterProduct"/>
    public static ComplexTrain OuterProduct(IEnumerable<ComplexTrain> factors, SiteOrder order = SiteOrder.Serial)
    {
        ArgumentNullException.ThrowIfNull(factors);
        return new(AnyTrain.Outer([.. factors.Select(factor => WorkableOf(factor))], order, CancellationToken.None));
    }

    /// <summary>The entrywise product, rounded without forming its cores.</summary>
    public ComplexResult Multiply(
        ComplexTrain factor,
        RoundingOptions? options = null,
        CancellationToken cancellation = default
    ) => new(Any.Multiply(Behind(factor), options, cancellation));

    /// <summary>The square of the modulus, rounded.</summary>
    public TensorTrain SquaredMagnitude(RoundingOptions? options = null, CancellationToken cancellation = default)
    {
        AnyTrain square = Any.Multiply(Any.Conjugate(), AnyTrain.ForParts(options), cancellation).Unmeasured.Value;
        return square.Part(imaginary: false).Round(options, cancellation).Unmeasured.Value.Parts;
    }

    /// <summary>The complex conjugate.</summary>
    public ComplexTrain Conjugate() => new(Any.Conjugate());

    /// <summary>
    /// The sum over all entries of conj(this) × other. Of two products of high rank, one is first rounded to within its
    /// own error.
    /// </summary>
    public Complex Dot(ComplexTrain other) => Any.Dot(Behind(other)).Narrowed();

    /// <summary>The sum of all entries.</summary>
    public Complex Sum() => Any.Sum().Narrowed();
}
