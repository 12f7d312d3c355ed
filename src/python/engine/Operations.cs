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
            "cores" => Transfers.Cores(session),
            "evaluate" => Transfers.Evaluate(session),
            "add" => session.Reply(session.Own.Plus(session.Other)),
            "shift" => session.Reply(session.Own.Plus(NumberOf(session))),
            "multiply" => session.Reply(session.Own.Times(session.Other)),
            "scale" => session.Reply(session.Own.Times(NumberOf(session))),
            "conjugate" => session.Reply(session.Own.Conjugate()),
            "real" => session.Reply(session.Own.Part(imaginary: false).Compacted(session.Cancellation)),
            "imaginary" => session.Reply(session.Own.Part(imaginary: true).Compacted(session.Cancellation)),
            "dot" => session.Reply(session.Own.Dot(session.Other).Parts),
            "norm" => session.Reply([session.Own.Norm()]),
            _ => Analyse(session),
        };

    private static Complex NumberOf(Session session) => new(session.Numbers[0], session.Numbers[1]);

    /// <summary>The operations that the command has too.</summary>
    private static Message Analyse(Session session)
    {
        session.WarnOfOperands();
        AnyTrain train = session.Own;
        Given given = session.Given;
        CancellationToken cancellation = session.Cancellation;
        return session.Request.Operation switch
        {
            "integrate" => session.Reply(
                session.Warned(train.EstimateIntegral(given.Rule(), cancellation)).Value.Parts
            ),
            "moments" => session.Reply(
                [],
                moments: MomentsJson.Of(session.Warned(train.EstimateMoments(given.Rule(), cancellation)))
            ),
            "extrema" => session.Reply([], extrema: ExtremaJson.Of(train.Extrema(cancellation))),
            "sample" => session.Reply(
                session.Warned(given.Draws(train, cancellation)).SelectMany(point => point).ToArray()
            ),
            _ => Derive(session),
        };
    }

    private static Message Derive(Session session)
    {
        AnyTrain train = session.Own;
        Given given = session.Given;
        Device device = Session.Open(given.DeviceToCompute());
        Derivation derive = session.Request.Operation switch
        {
            "round" => Judged(given.Round(train, device)),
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
