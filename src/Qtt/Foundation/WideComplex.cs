using System.Numerics;

namespace Qtt;

/// <summary>A sum over a real or complex train, which no double may hold.</summary>
/// <param name="Real">The real part.</param>
/// <param name="Imaginary">Null if the train was real.</param>
internal readonly record struct WideComplex(WideNumber Real, WideNumber? Imaginary = null)
{
    public WideNumber[] Parts => Imaginary is { } imaginary ? [Real, imaginary] : [Real];

    public WideComplex Plus(WideComplex other) =>
        new(Real.Plus(other.Real), other.Imaginary?.Plus(Imaginary ?? default) ?? Imaginary);

    public WideComplex Times(WideComplex other)
    {
        if (Imaginary is null && other.Imaginary is null)
        {
            return new(Real.Times(other.Real));
        }

        WideNumber own = Imaginary ?? default;
        WideNumber others = other.Imaginary ?? default;
        return new(
            Real.Times(other.Real).Plus(own.Times(others).Times(-1)),
            Real.Times(others).Plus(own.Times(other.Real))
        );
    }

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
