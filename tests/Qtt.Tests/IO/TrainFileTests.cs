using Qtt.IO;

namespace Qtt.Tests.IO;

public sealed class TrainFileTests : IDisposable
{
    private static readonly Grid Plane = new([new Axis(-1, 0.1, 4), new Axis(0, 3, 2, 3)], SiteOrder.Interleaved);

    private readonly Scratch scratch = new();
    private readonly BuildResult built = TrainBuilder.Build("sin(a*x1*x2)", Plane, new BuildOptions { Parameters = new Dictionary<string, double> { ["a"] = 2 } });

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("f.h5")]
    [InlineData("f.npz")]
    public void TrainsAndOperatorsComeBackBitForBit(string name)
    {
        TrainFile.Write(scratch.Path(name), built);
        StoredTrain stored = TrainFile.Read(scratch.Path(name));
        Assert.Equal(built.Train.Cores.Select(core => core.Values), stored.Train.Cores.Select(core => core.Values));
        Assert.Equal(Plane, stored.Train.Grid);
        Assert.Equivalent(built.Report, stored.Report);

        TrainFile.Write(scratch.Path(name), TrainOperator.Shift(Plane));
        Assert.Equal(TrainOperator.Shift(Plane).ToDense(), TrainFile.Read(scratch.Path(name)).Operator.ToDense());
        Assert.Equal([name], scratch.Files);
    }

    [Theory]
    [InlineData("version-1.h5")]
    [InlineData("version-1.npz")]
    public void AFileOfFormatVersionOneOpensWhole(string name)
    {
        StoredTrain stored = TrainFile.Read(Scratch.Repository($"tests/Qtt.Tests/IO/{name}"));
        Assert.Equal((1, Plane, "sin(a*x1*x2)", 2, true), (stored.FormatVersion, stored.Train.Grid, stored.Report.Formula, stored.Report.Parameters["a"], stored.Report.Converged));
        Dense.AssertClose(Dense.Values(Plane, x => Math.Sin(2 * x[0] * x[1])), stored.Train, 1e-11);
    }

    [Theory]
    [InlineData("f.h5")]
    [InlineData("f.npz")]
    public void ATruncatedOrFlippedFileIsNeverReadAsOtherNumbers(string name)
    {
        TrainFile.Write(scratch.Path(name), built);
        byte[] whole = File.ReadAllBytes(scratch.Path(name));
        Random random = new(1);
        int detected = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            byte[] damaged = trial % 10 == 0 ? whole[..random.Next(whole.Length)] : [.. whole];
            if (trial % 10 != 0)
            {
                damaged[random.Next(damaged.Length)] ^= (byte)(1 << random.Next(8));
            }

            File.WriteAllBytes(scratch.Path(name), damaged);
            try
            {
                StoredTrain stored = TrainFile.Read(scratch.Path(name));
                Assert.Equal(built.Train.ToDense(), stored.Train.ToDense());
                Assert.Equal(Plane, stored.Train.Grid);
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
        string path = scratch.Write("f.h5", "old");
        Assert.Contains("No space", Assert.Throws<IOException>(() => AtomicFile.Write(path, stream =>
        {
            stream.Write(new byte[100]);
            throw new IOException("No space left on device");
        })).Message);
        Assert.Equal("old", File.ReadAllText(path));
        Assert.Equal(["f.h5"], scratch.Files);
    }

    [Fact]
    public void H5pyAndNumPyOpenOursAndTheChecksumIsAsDocumented()
    {
        TrainFile.Write(scratch.Path("f.h5"), built);
        TrainFile.Write(scratch.Path("f.npz"), built);
        DenseFile.Write(scratch.Path("f.npy"), built.Train);
        Ran run = scratch.Python("""
            import functools, zlib
            g = h5py.File("f.h5")["qtt"]
            assert g.attrs["type"] == "MPS" and g.attrs["version"] == 1
            cores = [g[f"MPS[{k}]"][()] for k in range(g["length"][()])]
            archive = np.load("f.npz")
            assert len(archive.files) == 6 and all(np.array_equal(c, archive[f"core_{k}"]) for k, c in enumerate(cores))
            data = "".join(f"{k}={g.attrs[k]}\n" for k in sorted(g.attrs) if k.startswith("qtt_") and k != "qtt_checksum").encode()
            data += b"".join((",".join(map(str, c.shape)) + "\n").encode() + c.astype("<f8").tobytes() for c in cores)
            assert g.attrs["qtt_checksum"] == f"crc32:{zlib.crc32(data):08x}"
            assert np.allclose(np.load("f.npy"), np.sin(2 * np.outer(np.linspace(-1, 0.1, 16, False), np.linspace(0, 3, 9, False))))
            print(*functools.reduce(lambda a, b: np.tensordot(a, b, 1), cores).ravel(), sep="\n")
            """);
        Assert.True(Dense.RelativeError(Dense.Values(Plane, x => Math.Sin(2 * x[0] * x[1])), run.Numbers) < 1e-11);
    }

    [Fact]
    public void OtherProgramsFilesAreReadOrRefusedWithTheReason()
    {
        scratch.Python("""
            def write(name, group, cores, kind="MPS", **options):
                with h5py.File(name, "a") as f:
                    g = f.create_group(group)
                    g.attrs["type"], g.attrs["version"], g["length"] = kind, 1, len(cores)
                    for k, c in enumerate(cores): g.create_dataset(f"{kind}[{k}]", data=c, **options)
            cores = [np.array([1., 2]).reshape(1, 2, 1), np.array([1., 3]).reshape(1, 2, 1)]
            write("plain.h5", "run/state", cores, compression="gzip")
            write("single.h5", "s", [c.astype("f4") for c in cores])
            write("real.h5", "s", [c + 0j for c in cores])
            write("real32.h5", "s", [c.astype("c8") for c in cores])
            write("complex.h5", "s", [c * 1j for c in cores])
            write("two.h5", "a", cores); write("two.h5", "b", [2 * c for c in cores])
            write("mpo.h5", "h", [np.array([[0., 1], [2, 0]]).reshape(1, 2, 2, 1)], "MPO")
            np.savez_compressed("packed.npz", core_0=np.asfortranarray(cores[0]), core_1=cores[1].astype("f4"))
            np.savez("list.npz", *cores)
            np.savez("pickled.npz", core_0=np.array([print]))
            with h5py.File("huge.h5", "w") as f:
                g = f.create_group("s")
                g.attrs["type"], g["length"] = "MPS", 1
                g.create_dataset("MPS[0]", (10**5, 2, 10**5), "f8", chunks=True)
            """);
        double[] Read(string name, ReadOptions options = null) => TrainFile.Read(scratch.Path(name), options).Train.ToDense();
        string Refusal(string name) => Assert.Throws<InvalidDataException>(() => Read(name)).Message;
        Assert.All(["plain.h5", "single.h5", "real.h5", "real32.h5", "packed.npz", "list.npz"], name => Assert.Equal([1, 3, 2, 6], Read(name)));
        Assert.Equal([1, 2, 3, 6], Read("list.npz", new ReadOptions { LowDigitFirst = true }));
        Assert.Equal([4, 12, 8, 24], Read("two.h5", new ReadOptions { Group = "b" }));
        Assert.Equal(new[,] { { 0.0, 1 }, { 2, 0 } }, TrainFile.Read(scratch.Path("mpo.h5")).Operator.ToDense());
        Assert.Contains("is complex", Refusal("complex.h5"));
        Assert.Contains("--group: a, b", Refusal("two.h5"));
        Assert.Contains("plain numbers", Refusal("pickled.npz"));
        Assert.Contains("declares the shape", Refusal("huge.h5"));
    }

    [Fact]
    public void DenseArraysCompressInEitherMemoryOrder()
    {
        scratch.Python("""
            a = np.add.outer(np.arange(8.), 10 * np.arange(9.))
            np.save("c.npy", a); np.save("f.npy", np.asfortranarray(a).astype(">f4", order="F")); np.save("i.npy", a.astype("i2")); np.savetxt("t.csv", a)
            np.save("odd.npy", np.ones(1001))
            """);
        ReadOptions layout = new() { Domains = [(0, 8), (0, 9)], Order = SiteOrder.Interleaved };
        Assert.All(["c.npy", "f.npy", "i.npy", "t.csv"], name => Assert.Equal(53, DenseFile.Read(scratch.Path(name), layout).Train.Evaluate(3, 5), 1e-10));
        Assert.Contains("one short of 8", Assert.Throws<InvalidDataException>(() => DenseFile.Read(scratch.Write("lost.csv", "about 0\n1\n2\n3\n4\n5\n6\n7\n"))).Message);
        Assert.Contains("1001 values", Assert.Throws<InvalidDataException>(() => DenseFile.Read(scratch.Path("odd.npy"))).Message);
    }

    [Theory]
    [InlineData(SiteOrder.Serial)]
    [InlineData(SiteOrder.Interleaved)]
    public void LowDigitFirstReversesEachVariablesDigits(SiteOrder order)
    {
        TensorTrain train = TrainBuilder.Build("x1+100*x2^2", Grid.Uniform(0, 8, 3, 2, order)).Train;
        TrainFile.WriteLowDigitFirst(scratch.Path("low.npz"), train);
        ReadOptions layout = new() { Domains = [(0, 8), (0, 8)], Order = order };
        Assert.Equal(4 + (100 * 9), TrainFile.Read(scratch.Path("low.npz"), layout).Train.Evaluate(1, 6), 1e-9);
        Dense.AssertClose(Dense.Entries(train), TrainFile.Read(scratch.Path("low.npz"), layout with { LowDigitFirst = true }).Train);
    }

    [Fact]
    public void ADamagedArrayIsAnErrorAndNeverACrash()
    {
        DenseFile.Write(scratch.Path("f.npy"), built.Train);
        byte[] whole = File.ReadAllBytes(scratch.Path("f.npy"));
        Random random = new(2);
        for (int trial = 0; trial < 1000; trial++)
        {
            byte[] damaged = trial % 10 == 0 ? whole[..random.Next(whole.Length)] : [.. whole];
            damaged.AsSpan(random.Next(Math.Min(100, damaged.Length)), Math.Min(1, damaged.Length)).Fill((byte)"0199,() fi<'\0"[random.Next(13)]);
            File.WriteAllBytes(scratch.Path("f.npy"), damaged);
            Exception error = Record.Exception(() => DenseFile.Read(scratch.Path("f.npy")));
            Assert.True(error is InvalidDataException or QttInputException || (error is null && trial % 10 != 0), error?.ToString());
        }
    }
}
