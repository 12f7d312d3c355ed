using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qtt.Trains;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Qtt.Equations;

/// <summary>
/// The motion of one core under a number times a Hermitian matrix, as in a diffusion or Schrödinger's equation in one
/// variable. Its eigenvectors give it at any time, with no steps.
/// </summary>
internal sealed class DenseMotion
{
    private const double RoundOff = 1e-13;

    private readonly Complex[] rates;
    private readonly Matrix<Complex> vectors;
    private readonly Column coefficients;
    private readonly long exponent;

    private DenseMotion(Matrix<Complex> hermitian, Complex phase, ComplexCores start)
    {
        (double[] levels, vectors) = DenseSolvers.Levels(hermitian);
        rates = Array.ConvertAll(levels, level => phase * level);
        Complex[] values =
        [
            .. start.Real[0].Values.Zip(start.Imaginary[0].Values, (real, imaginary) => new Complex(real, imaginary)),
        ];
        coefficients = vectors.ConjugateTransposeThisAndMultiply(CreateVector.Dense(values));
        exponent = start.Exponent;
    }

    /// <summary>Null for any other operator.</summary>
    public static DenseMotion? Of(LinkedOperator source, AnyTrain start)
    {
        if (source.Rows.Length > 1)
        {
            return null;
        }

        Matrix<Complex> matrix = source.SumAt(0, _ => 1);
        Complex largest = matrix.Diagonal().MaxBy(Complex.Abs);
        Complex phase = largest == 0 ? 1 : largest / largest.Magnitude;
        Matrix<Complex> turned = matrix * Complex.Conjugate(phase);
        return DenseSolvers.IsHermitian(turned, RoundOff) ? new(turned, phase, start.ComplexCores) : null;
    }

    public Trajectory Through(double[] times)
    {
        static IEnumerable<double> Towards(double[] way) =>
            Enumerable.Range(1, Trajectory.Stations - 1).Select(station => way[^1] * station / Trajectory.Stations);

        return new(Array.ConvertAll(times, At), [.. Trajectory.Ways(times).SelectMany(Towards).Select(At)])
        {
            IsExact = true,
        };
    }

    private AnyTrain At(double time)
    {
        // The largest growth goes into the exponent, so that nothing overflows or vanishes.
        double growth = rates.Max(rate => rate.Real * time);
        Column moved =
            vectors * coefficients.MapIndexed((level, own) => own * Complex.Exp((rates[level] * time) - growth));
        WideNumber scale = WideNumber.Exp(growth);
        Core[] Plane(Func<Complex, double> part) =>
            [new(1, moved.Count, 1, [.. moved.Select(value => part(value) * scale.Mantissa)])];

        return new(
            new ComplexCores(
                Plane(value => value.Real),
                Plane(value => value.Imaginary),
                exponent + scale.Exponent
            ).Balanced(),
            null
        );
    }
}
