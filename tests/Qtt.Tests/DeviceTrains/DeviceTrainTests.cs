using System.Numerics;
using Qtt.DeviceTrains;
using Qtt.Rounding;

namespace Qtt.Tests.DeviceTrains;

public class DeviceTrainTests
{
    private static readonly int[] Modes = [2, 3, 2, 5, 2];

    [Fact]
    public void ASumOfTermsHasTheSizeOfItsEntries()
    {
        TensorTrain a = Dense.RandomTrain(Modes, rank: 3, seed: 1);
        TensorTrain b = Dense.RandomTrain(Modes, rank: 2, seed: 2);
        double[] entries = [.. Dense.Entries(a).Zip(Dense.Entries(b), (x, y) => (2 * x * y) - (3 * y))];

        using TrainEngine engine = new RoundingOptions().OpenEngine(default);
        DeviceTrain second = engine.Upload(b.Any);
        double rms = engine.Rms([new Term(2, second, engine.Upload(a.Any)), new Term(-3, second)]).ToDouble();
        Assert.Equal(1, rms / Math.Sqrt(Dense.SumOfSquares(entries) / entries.Length), 1e-13);
    }

    [Fact]
    public void AComplexTrainHasThePeaksOfItsModulus()
    {
        TensorTrain real = Dense.RandomTrain(Modes, rank: 3, seed: 3);
        AnyTrain turned = new(real.Any.ComplexCores.TimesAt(0, _ => Complex.FromPolarCoordinates(1, 0.7)), null);

        using TrainEngine plain = new RoundingOptions().OpenEngine(default);
        using TrainEngine complex = new RoundingOptions().OpenEngine(default, isComplex: true);
        Expect.Near(
            plain.Upload(real.Any).LogLeftLengths[..Modes.Length],
            complex.Upload(turned).LogLeftLengths[..Modes.Length],
            1e-12
        );
    }
}
