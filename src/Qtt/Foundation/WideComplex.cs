using System.Numerics;

namespace Qtt;

/// <summary>A sum over a real or complex train, which no double may hold.</summary>
/// <param name="Real">The real part.</param>
/// <param name="Imaginary">Null if the train was real.</param>
internal readonly record struct WideComplex(WideNumber Real, WideNumber? Imaginary = null)
{
    public WideNumber[] Parts => Imaginary is { } imaginary ? [Real, imaginary] : [Real];

    public Complex Narrowed()
    {
        Complex value = new(Real.ToDouble(), Imaginary?.ToDouble() ?? 0);
        return Complex.IsFinite(value)
            ? value
            : throw new QttInputException(
                $"the result, {Real} + {Imaginary}i, is beyond the range of a double; take the real and imaginary parts apart"
            );
    }
}
