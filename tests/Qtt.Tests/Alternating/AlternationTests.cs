using Qtt.Alternating;
using Qtt.Devices;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt.Tests.Alternating;

public class AlternationTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OneSiteSweepsReachAHigherRankOnlyByEnrichment(bool enriches)
    {
        TensorTrain target = Dense.RandomTrain([3, 2, 4, 2, 3], rank: 3, seed: 1);
        using TrainEngine engine = new RoundingOptions().OpenEngine(default);
        ImplicitTrain sum = new(engine.Workspace, [new Term(1, engine.Upload(target.Any))]);
        DeviceTrain guess = engine.Upload(Dense.RandomTrain([3, 2, 4, 2, 3], rank: 1, seed: 2).Any);
        using SumProjection projection = new(engine.Workspace, sum);
        Alternation sweeps = new(
            engine.Workspace,
            new Fitting(engine.Workspace, projection, enriches),
            guess.Cores,
            leftward: true,
            default
        );
        sweeps.Sweep(new Cut(0, 1e-14));

        AnyTrain fitted = engine.Download(
            new(engine.Workspace, sum.Sites, sweeps.Cores, sum.Exponent, sweeps.Norm, 1),
            null
        );
        double error = Dense.RelativeError(Dense.Entries(target), Dense.Entries(fitted.Parts));
        Assert.Equal(enriches, error < 1e-13);
        Assert.Equal(enriches, fitted.MaxRank > 1);
    }

    private sealed class Fitting(Workspace workspace, SumProjection target, bool enriches) : LocalProblem
    {
        public override DeviceMatrix Solve(Visit visit, DeviceMatrix guess) =>
            workspace.Product(target.Open(visit), target.Far(visit).Transposed);

        public override DeviceMatrix? Enrichment(Visit visit, DeviceMatrix centre) =>
            enriches ? target.Open(visit) : null;

        public override void Pass(Visit visit, DeviceMatrix basis) => target.Pass(visit, basis);
    }
}
