using System.Numerics;
using Qtt.Devices;
using Qtt.Gpu;
using Qtt.Rounding;

namespace Qtt.Tests.Gpu;

/// <summary>Results stay on their card between operations.</summary>
public class StoredTrainTests
{
    private static readonly Grid Line = Grid.Uniform(-1, 1, 7);
    private static readonly TensorTrain Wave = TrainBuilder.Build("3e5*sin(9*x^2)", Line).Train;

    public static TheoryData<string> Real => ["opencl", "cuda"];

    [Theory]
    [MemberData(nameof(Real))]
    public void AChainOfOperationsIsReadAfterItsCardIsClosed(string device)
    {
        TensorTrain real;
        ComplexTrain complex;
        using (IlgpuDevice card = Storing(device))
        {
            RoundingOptions there = new() { Device = card };
            TensorTrain first = Wave.Round(there).Train;
            real = first.Round(there).Train;
            ComplexTrain turned = (new Complex(-2, 1) * new ComplexTrain(Wave.Any.AsComplex)).Round(there).Train;
            complex = turned.Round(there).Train;

            using TrainEngine engine = there.OpenEngine(CancellationToken.None, isComplex: true);
            ComplexTrain widened = new(engine.Download(engine.Upload(first.Any), Line));
            Assert.Equal(Wave.Evaluate(0.3), widened.Evaluate(0.3).Real, 1e-6);
            Assert.Equal(0, widened.Evaluate(0.3).Imaginary);
        }

        Assert.NotNull(real.Any.Stored);
        Assert.All(Wave.ToDense().Zip(real.ToDense()), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
        Assert.All(Wave.ToDense().Zip(complex.ToDense()), pair =>
            Assert.InRange((new Complex(-2 * pair.First, pair.First) - pair.Second).Magnitude, 0, 1e-5)
        );
        Assert.Equal(Wave.Rms(), real.Round().Train.Rms(), 1e-5);
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void ADotProductInACardsScopeLeavesItsOperandsThere(string device)
    {
        Grid grid = new([new Axis(0, 1, 4, 8)]);
        AnyTrain real = Dense.RandomTrain([8, 8, 8, 8], 64, seed: 0).WithGrid(grid).Any;
        AnyTrain complex = ComplexDense.RandomTrain(grid, 3, seed: 1).Any;
        using IlgpuDevice card = Storing(device);
        using TrainEngine engine = new RoundingOptions { Device = card }.OpenEngine(CancellationToken.None);
        AnyTrain stored = engine.Download(engine.Upload(real), grid);

        using DeviceScope scope = new(card);
        AssertClose(real.Dot(real), stored.Dot(stored));
        AssertClose(real.Sum(), stored.Sum());
        AssertClose(complex.Dot(real), complex.Dot(stored));
        Assert.False(stored.Stored.HasBeenRead);

        static void AssertClose(WideComplex expected, WideComplex actual) =>
            Assert.InRange(((actual.Narrowed() / expected.Narrowed()) - 1).Magnitude, 0, 1e-11);
    }

    [Theory]
    [MemberData(nameof(Real))]
    public void WorkThatNeedsTheMemorySendsAResultToTheHost(string device)
    {
        using IlgpuDevice card = Storing(device);
        TensorTrain rounded = Wave.Round(new RoundingOptions { Device = card }).Train;
        CardStore.Entry entry = (CardStore.Entry)rounded.Any.Stored.Values;
        Assert.False(entry.HasLeft);

        card.MemoryBytes = 1 << 20;
        using Workspace workspace = card.Open(WorkspaceLimits.Default);
        Assert.ThrowsAny<DeviceException>(() => workspace.Download(workspace.Zeros(1, 1 << 18)));
        Assert.True(entry.HasLeft);
        Assert.Equal(Wave.Evaluate(0.3), rounded.Evaluate(0.3), 1e-6);
    }

    /// <summary>Taking its memory away stands for the loss of a card.</summary>
    [Theory]
    [InlineData("opencl", false)]
    [InlineData("opencl", true)]
    public void OnlyAnAutomaticDeviceFetchesAResultBeforeItIsRead(string device, bool isAutomatic)
    {
        using IlgpuDevice card = Storing(device);
        card.Store.KeepsOnlyCopies = isAutomatic;
        RoundingOptions there = new() { Device = card };
        TensorTrain first = Wave.Round(there).Train;
        TensorTrain second = first.Round(there).Train;
        card.Accelerator.Dispose();
        foreach (TensorTrain train in new[] { first, second })
        {
            if (isAutomatic)
            {
                Assert.Equal(Wave.Evaluate(0.3), train.Evaluate(0.3), 1e-6);
            }
            else
            {
                Expect.Throws<DeviceException>("failed while it held a result", () => train.Evaluate(0.3));
            }
        }
    }

    private static IlgpuDevice Storing(string device)
    {
        IlgpuDevice card = TestDevices.Own(device);
        card.Tuning = new Tuning { LeastStored = 0 };
        return card;
    }
}
