using System.Numerics;
using Qtt.IO;
using Qtt.Rounding;

namespace Qtt.Python;

/// <summary>
/// Exact operations on one or two trains. A result inherits its operands' marks, and an estimate of their errors, by
/// which its integrals and derivatives are judged.
/// </summary>
internal static class Algebra
{
    public static void Run(Session session)
    {
        StoredTrain own = session.Own;
        StoredTrain[] operands = [.. session.Request.Trains.Values];
        StoredTrain other = operands[^1];
        AnyTrain a = own.Entries;
        AnyTrain b = other.Entries;
        Complex number = session.Request.Numbers is [double x, double y] ? new Complex(x, y) : 0;
        bool isReal = !own.IsComplex && !other.IsComplex && number.Imaginary == 0;
        AnyTrain Either(Func<TensorTrain> real, Func<ComplexTrain> complex) => isReal ? real() : (AnyTrain)complex();
        double? Total(Func<StoredTrain, double?> error) =>
            operands.Select(error).Aggregate((sum, next) => (sum + next) ?? sum ?? next);

        StoredTrain Absolute(AnyTrain train) => Inheriting(operands, train, Total(stored => stored.Error?.Rms), null);
        StoredTrain Relative(AnyTrain train) =>
            Inheriting(operands, train, null, Total(stored => stored.RelativeError));

        switch (session.Request.Operation)
        {
            case "add":
                session.Result = Absolute(Either(() => a.Shape + b.Shape, () => a.AsComplex + b.AsComplex));
                break;
            case "shift":
                session.Result = Absolute(Either(() => a.Shape + number.Real, () => a.AsComplex + number));
                break;
            case "multiply":
                session.Result = Relative(Either(() => a.Shape * b.Shape, () => a.AsComplex * b.AsComplex));
                break;
            case "scale":
                session.Result = Relative(Either(() => number.Real * a.Shape, () => number * a.AsComplex));
                break;
            case "conjugate":
                session.Result = Relative(Either(() => a.Shape, () => a.AsComplex.Conjugate()));
                break;
            case "real":
                session.Result = Absolute(a.AsComplex.Real.Round(0).Train);
                break;
            case "imaginary":
                session.Result = Absolute(a.AsComplex.Imaginary.Round(0).Train);
                break;
            case "dot":
                Complex dot = isReal ? Narrowed(a.Shape.Dot(b.Shape), session) : a.AsComplex.Dot(b.AsComplex);
                session.Numbers = [dot.Real, dot.Imaginary];
                break;
            case "norm":
                session.Numbers = [Narrowed(a.Parts.Norm(), session)];
                break;
            default:
                throw new InvalidOperationException($"there is no operation {session.Request.Operation}");
        }
    }

    private static double Narrowed(WideNumber value, Session session)
    {
        double plain = value.ToDouble();
        if (value.Sign != 0 && !double.IsNormal(plain))
        {
            session.Terminal.Say($"the result, {value}, is beyond the range of a float");
        }

        return plain;
    }

    private static StoredTrain Inheriting(StoredTrain[] operands, AnyTrain train, double? rms, double? relative)
    {
        Dictionary<string, string> notes = TrainFile.DerivedNotes(
            Warnings.Join(operands.Select(stored => stored.Warning)),
            rms
        );
        if (Origins.SharedBy(operands) is { } origin)
        {
            notes[Origins.Note] = origin;
        }

        return new StoredTrain(Session.OwnName, train, null) { Notes = notes, StatedRelativeError = relative };
    }
}
