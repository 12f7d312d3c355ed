using Qtt.IO;
using Qtt.Tests.Architecture;

namespace Qtt.Tests.IO;

public sealed class TrainFileTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("f.h5")]
    [InlineData("f.npz")]
    public void TrainsAndOperatorsComeBackBitForBit(string name)
    {
        string path = scratch.Path(name);
        BuildResult built = Example.Build();
        TrainFile.Write(path, built);
        StoredTrain stored = TrainFile.Read(path);
        Expect.SameCores(built.Train, stored.Train);
        Assert.Equal(Example.Plane, stored.Train.Grid);
        Assert.Equivalent(built.Report, stored.Report);

        TrainOperator shift = TrainOperator.Shift(Example.Plane);
        TrainFile.Write(path, shift);
        Assert.Equal(shift.ToDense(), TrainFile.Read(path).Operator.ToDense());
        Assert.Equal([name], scratch.Files);
    }

    [Theory]
    [InlineData("version-1.h5")]
    [InlineData("version-1.npz")]
    public void AFileOfFormatVersionOneOpensWhole(string name)
    {
        StoredTrain stored = TrainFile.Read(Path.Join(Sources.Root, "tests/Qtt.Tests/IO", name));
        Assert.Equal(1, stored.FormatVersion);
        Assert.Equal(Example.Plane, stored.Train.Grid);
        Assert.Equal("sin(a*x1*x2)", stored.Report.Formula);
        Assert.Equal(2, stored.Report.Parameters["a"]);
        Assert.True(stored.Report is { Converged: true, Pointwise: null, Error.WorstAt: [] });
        Assert.Null(stored.Warning);
        Dense.AssertClose(Example.Values, stored.Train, 1e-11);
    }

    [Theory]
    [InlineData("version-2.h5")]
    [InlineData("version-2.npz")]
    public void AFileOfFormatVersionTwoOpensWhole(string name)
    {
        StoredTrain stored = TrainFile.Read(Path.Join(Sources.Root, "tests/Qtt.Tests/IO", name));
        Grid grid = Example.Plane.Arranged("2:1r");
        Assert.Equal((2, grid), (stored.FormatVersion, stored.Train.Grid));
        Assert.Equal("sin(a*x1*x2)", stored.Report.Formula);
        Dense.AssertClose(Dense.Values(grid, x => Math.Sin(2 * x[0] * x[1])), stored.Train, 1e-11);
    }

    [Theory(Explicit = true)]
    [InlineData("f.h5")]
    [InlineData("f.npz")]
    public void ATruncatedOrFlippedFileIsNeverReadAsOtherNumbers(string name)
    {
        string path = scratch.Path(name);
        BuildResult built = Example.Build();
        TrainFile.Write(path, built);
        byte[] whole = File.ReadAllBytes(path);
        Random random = new(1);
        int detected = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            bool truncates = trial % 10 == 0;
            File.WriteAllBytes(path, truncates ? whole[..random.Next(whole.Length)] : WithABitFlipped(whole, random));
            try
            {
                StoredTrain stored = TrainFile.Read(path);
                Assert.Equal(built.Train.ToDense(), stored.Train.ToDense());
                Assert.Equal(Example.Plane, stored.Train.Grid);
            }
            catch (InvalidDataException)
            {
                detected++;
            }
        }

        Assert.InRange(detected, 400, 1500);
    }

    [Fact]
    public void AFailedWriteLeavesTheOldFileAndNothingElse()
    {
        static void FillTheDisk(Stream stream)
        {
            stream.Write(new byte[100]);
            throw new IOException("No space left on device");
        }

        string path = scratch.Write("f.h5", "old");
        IOException error = Assert.Throws<IOException>(() => AtomicFile.Write(path, FillTheDisk));
        Assert.Contains("No space", error.Message);
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal(["f.h5"], scratch.Files);
    }

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void LowDigitFirstReversesEachVariablesDigits(SiteOrder order)
    {
        string path = scratch.Path("low.npz");
        TensorTrain train = TrainBuilder.Build("x1+100*x2^2", Grid.Uniform(0, 8, 3, 2, order)).Train;
        TrainFile.WriteLowDigitFirst(path, train);

        ReadOptions layout = new() { Domains = [(0, 8), (0, 8)], Order = order };
        Assert.Equal(4 + (100 * 9), TrainFile.Read(path, layout).Train.Evaluate(1, 6), 1e-9);
        Dense.AssertClose(Dense.Entries(train), TrainFile.Read(path, layout with { LowDigitFirst = true }).Train);
    }

    private static byte[] WithABitFlipped(byte[] whole, Random random)
    {
        byte[] damaged = [.. whole];
        int place = random.Next(damaged.Length);
        damaged[place] ^= (byte)(1 << random.Next(8));
        return damaged;
    }
}
