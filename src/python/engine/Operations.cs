using System.Numerics;
using Qtt.IO;

namespace Qtt.Python;

/// <summary>What Python can ask for. Each reads its options, calls the core and replies.</summary>
internal static class Operations
{
    public static Message Run(Session session) =>
        session.Request.Operation switch
        {
            "build" => Builds.OfFormula(session),
            "callable" => Builds.OfCallable(session),
            "gaussian" => Builds.OfGaussian(session),
            "load" => Transfers.Load(session),
            "save" => Transfers.Save(session),
            "from-cores" => Transfers.FromCores(session),
            "add" => session.Reply(session.Own.Plus(session.Other)),
            "shift" => session.Reply(session.Own.Plus(NumberOf(session))),
            "multiply" => session.Reply(session.Own.Times(session.Other)),
            "scale" => session.Reply(session.Own.Times(NumberOf(session))),
            "conjugate" => session.Reply(session.Own.Conjugate()),
            "real" => session.Reply(session.Own.Part(imaginary: false).Compacted(session.Cancellation)),
            "imaginary" => session.Reply(session.Own.Part(imaginary: true).Compacted(session.Cancellation)),
            "error" => Session.Facts(session.Own.TotalError(session.Cancellation), caution: null),
            "warning" => Session.Facts(error: null, session.Own.Reviewed(session.Cancellation).CautionAbout("it")),
            "norm" => Norm(session),
            "as-density" => AsDensity(session),
            "cores" or "evaluate" or "dot" or "integrate" or "moments" or "extrema" or "sample" => Read(session),
            _ => Derive(session),
        };

    private static Complex NumberOf(Session session) => new(session.Numbers[0], session.Numbers[1]);

    /// <summary>A norm is how trains are compared, so cancellation is no fault in it.</summary>
    private static Message Norm(Session session)
    {
        session.Warn(session.Own.History.CautionAbout(session.Trains.Keys.First()));
        return session.Reply([session.Own.Norm()]);
    }

    private static Message AsDensity(Session session)
    {
        session.WarnOfOperands();
        Quadrature rule = session.Given.Rule();
        WideNumber[] mass = session.Warned(session.Own.EstimateIntegral(rule, session.Cancellation)).Value.Parts;
        return mass is [{ Sign: > 0 } real]
            ? session.Reply(session.Own.Times(new WideNumber(1).Over(real)), real.Log)
            : throw new QttInputException($"a density needs a real integral above 0, not {string.Join(" + i*", mass)}");
    }

    /// <summary>The operations that give numbers.</summary>
    private static Message Read(Session session)
    {
        session.WarnOfOperands();
        AnyTrain train = session.Own;
        Given given = session.Given;
        CancellationToken cancellation = session.Cancellation;
        return session.Request.Operation switch
        {
            "cores" => Transfers.Cores(session),
            "evaluate" => Transfers.Evaluate(session),
            "dot" => session.Reply(session.Warned(train.EstimateDot(session.Other, cancellation)).Value.Parts),
            "integrate" => session.Reply(
                session.Warned(train.EstimateIntegral(given.Rule(), cancellation)).Value.Parts
            ),
            "moments" => session.Reply(
                [],
                moments: MomentsJson.Of(session.Warned(train.EstimateMoments(given.Rule(), cancellation)))
            ),
            "extrema" => session.Reply([], extrema: ExtremaJson.Of(train.Extrema(cancellation))),
            _ => session.Reply(session.Warned(given.Draws(train, cancellation)).SelectMany(point => point).ToArray()),
        };
    }

    private static Message Derive(Session session)
    {
        AnyTrain train = session.Own;
        Given given = session.Given;
        Device device = Session.Open(given.DeviceToCompute());
        Derivation derive = session.Request.Operation switch
        {
            "round" => Judged(given.Round(train, device, capMayBeChoice: true)),
            "marginal" => given.Marginal(train),
            "slice" => given.Slice(train),
            "derivative" => given.Derivative(train),
            "fourier" => given.Fourier(train, device),
            "convolve" => given.Convolve(train, session.Other, device),
            var other => throw new InvalidOperationException($"there is no operation {other}"),
        };
        given.RequireAllRead();
        return session.Reply(derive(session.Cancellation));
    }

    private static Derivation Judged(Func<CancellationToken, Approximation> round) =>
        cancellation => round(cancellation).Judged(cancellation);
}
