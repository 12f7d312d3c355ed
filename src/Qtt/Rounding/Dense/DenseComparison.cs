using System.Numerics.Tensors;
using Qtt.Trains;

namespace Qtt.Rounding;

/// <summary>How a train differs from all of the values that it was compressed from.</summary>
/// <param name="Max">The largest error.</param>
/// <param name="RelativeMax">That, over the largest value.</param>
/// <param name="Rms">The RMS error.</param>
/// <param name="RelativeRms">That, over the RMS value.</param>
/// <param name="Count">The number of values.</param>
/// <param name="WorstDigits">Where the largest error is.</param>
internal sealed record DenseComparison(
    double Max,
    double RelativeMax,
    double Rms,
    double RelativeRms,
    int Count,
    int[] WorstDigits
)
{
    /// <summary>It rescales the values in place, so that no square overflows.</summary>
    public static DenseComparison Of(TensorTrain train, double[] values)
    {
        int exponent = ExactAlgebra.TakeExponent(values);
        double[] errors = Evaluation.Dense(train.Balanced with { Exponent = train.Balanced.Exponent - exponent });
        TensorPrimitives.Subtract(errors, values, errors);
        int worst = TensorPrimitives.IndexOfMaxMagnitude<double>(errors);
        double max = Math.Abs(errors[worst]);
        double norm = Summed.Length(errors);
        return new DenseComparison(
            Math.ScaleB(max, exponent),
            max == 0 ? 0 : max / Math.Abs(TensorPrimitives.MaxMagnitude<double>(values)),
            Math.ScaleB(norm / Math.Sqrt(values.Length), exponent),
            max == 0 ? 0 : norm / Summed.Length(values),
            values.Length,
            RowMajor.DigitsOf(worst, train.ModeSizes)
        );
    }
}
