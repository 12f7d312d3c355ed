using Qtt.IO;

namespace Qtt.Tests.IO;

public sealed class DenseFileTests : IDisposable
{
    private const string WriteArrays = """
        a = np.add.outer(np.arange(8.), 10 * np.arange(9.))
        np.save("c.npy", a)
        np.save("f.npy", np.asfortranarray(a).astype(">f4", order="F"))
        np.save("i.npy", a.astype("i2"))
        np.savetxt("t.csv", a)
        np.save("odd.npy", np.ones(1001))
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void DenseArraysCompressInEitherMemoryOrder()
    {
        scratch.Python(WriteArrays);
        ReadOptions layout = new() { Domains = [(0, 8), (0, 9)], Order = SiteOrder.Interleaved };
        double ValueIn(string name) => DenseFile.Read(scratch.Path(name), layout).Train.Evaluate(3, 5);
        Assert.All(["c.npy", "f.npy", "i.npy", "t.csv"], name => Assert.Equal(53, ValueIn(name), 1e-10));

        string lost = scratch.Write("lost.csv", "about 0\n1\n2\n3\n4\n5\n6\n7\n");
        Expect.BadFile("one short of 8", () => DenseFile.Read(lost));
        Expect.BadFile("1001 values", () => DenseFile.Read(scratch.Path("odd.npy")));
    }

    [Theory]
    [InlineData("0,1,2,3\n", "5,6,7,8\n", "numbers the columns")]
    [InlineData("x1,x2,value\n", "0.5,0.25,3\n", "coordinates beside the values")]
    [InlineData("# x,y,f\n", "0.5,0.25,3\n", "coordinates beside the values")]
    [InlineData("", "1,2,3,4,5,6,7,\n", "7 columns of numbers, one short of 8")]
    public void ATableThatIsMoreOrLessThanValuesIsRefused(string header, string row, string cause)
    {
        string path = scratch.Write("table.csv", header + string.Concat(Enumerable.Repeat(row, 8)));
        Expect.BadFile(cause, () => DenseFile.Read(path));
    }

    [Theory]
    [InlineData("0,1,2,3\n", "0.5,1.5,2.5,3.5\n", 7, 32)]
    [InlineData("0\n", "0.5\n", 8, 9)]
    [InlineData("", "1,2,3,4,5,6,7\n", 8, 56)]
    public void ValuesThatOnlyResembleSuchATableAreRead(string first, string row, int rows, int count)
    {
        string path = scratch.Write("table.csv", first + string.Concat(Enumerable.Repeat(row, rows)));
        Assert.Equal(count, DenseFile.Read(path).Train.ToDense().Length);
    }

    [Fact]
    public void ADamagedArrayIsAnErrorAndNeverACrash()
    {
        string path = scratch.Path("f.npy");
        DenseFile.Write(path, Example.Build().Train);
        byte[] whole = File.ReadAllBytes(path);
        Random random = new(2);
        for (int trial = 0; trial < 1000; trial++)
        {
            bool truncates = trial % 10 == 0;
            byte[] damaged = truncates ? whole[..random.Next(whole.Length)] : [.. whole];
            ReplaceAHeaderByte(damaged, random);
            File.WriteAllBytes(path, damaged);

            Exception error = Record.Exception(() => DenseFile.Read(path));
            bool isRefused = error is InvalidDataException or QttInputException;
            bool isHarmless = error is null && !truncates;
            Assert.True(isRefused || isHarmless, error?.ToString());
        }
    }

    private static void ReplaceAHeaderByte(byte[] file, Random random)
    {
        ReadOnlySpan<byte> characters = "0199,() fi<'\0"u8;
        int place = random.Next(Math.Min(100, file.Length));
        byte replacement = characters[random.Next(characters.Length)];
        if (file.Length > 0)
        {
            file[place] = replacement;
        }
    }
}
