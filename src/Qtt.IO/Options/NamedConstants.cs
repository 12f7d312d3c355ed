using System.Numerics;

namespace Qtt.IO;

/// <summary>One value for each of a formula's parameters.</summary>
internal sealed record NamedConstants(
    IReadOnlyDictionary<string, double> Reals,
    IReadOnlyDictionary<string, Complex> Complexes
)
{
    public NamedConstants(IReadOnlyDictionary<string, double> reals)
        : this(reals, new Dictionary<string, Complex>()) { }

    public static NamedConstants Read(Given given)
    {
        static object? Parse(string text) => (object?)TextValues.Number(text) ?? TextValues.ComplexNumber(text);

        Dictionary<string, object> values = given.Named(Setting.Param, Parse);
        Dictionary<string, T> Those<T>() =>
            values.Where(named => named.Value is T).ToDictionary(named => named.Key, named => (T)named.Value);

        return new(Those<double>(), Those<Complex>());
    }
}
