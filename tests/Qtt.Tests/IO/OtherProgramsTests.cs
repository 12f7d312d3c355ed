using Qtt.IO;

namespace Qtt.Tests.IO;

public sealed class OtherProgramsTests : IDisposable
{
    private const string CheckOursAndPrintItsEntries = """
        import functools, zlib
        g = h5py.File("f.h5")["qtt"]
        assert g.attrs["type"] == "MPS" and g.attrs["version"] == 1
        cores = [g[f"MPS[{k}]"][()] for k in range(g["length"][()])]

        archive = np.load("f.npz")
        assert len(archive.files) == 6
        assert all(np.array_equal(c, archive[f"core_{k}"]) for k, c in enumerate(cores))

        keys = [k for k in sorted(g.attrs) if k.startswith("qtt_") and k != "qtt_checksum"]
        data = "".join(f"{k}={g.attrs[k]}\n" for k in keys).encode()
        for c in cores:
            data += (",".join(map(str, c.shape)) + "\n").encode()
            data += c.astype("<f8").tobytes()
        assert g.attrs["qtt_checksum"] == f"crc32:{zlib.crc32(data):08x}"

        x1 = np.linspace(-1, 0.1, 16, False)
        x2 = np.linspace(0, 3, 9, False)
        assert np.allclose(np.load("f.npy"), np.sin(2 * np.outer(x1, x2)))

        entries = functools.reduce(lambda a, b: np.tensordot(a, b, 1), cores)
        print(*entries.ravel(), sep="\n")
        """;

    private const string WriteTheirs = """
        def write(name, group, cores, kind="MPS", **options):
            with h5py.File(name, "a") as f:
                g = f.create_group(group)
                g.attrs["type"] = kind
                g.attrs["version"] = 1
                g["length"] = len(cores)
                for k, c in enumerate(cores):
                    g.create_dataset(f"{kind}[{k}]", data=c, **options)

        cores = [np.array([1., 2]).reshape(1, 2, 1), np.array([1., 3]).reshape(1, 2, 1)]
        write("plain.h5", "run/state", cores, compression="gzip")
        write("single.h5", "s", [c.astype("f4") for c in cores])
        write("real.h5", "s", [c + 0j for c in cores])
        write("real32.h5", "s", [c.astype("c8") for c in cores])
        write("complex.h5", "s", [c * 1j for c in cores])
        write("two.h5", "a", cores)
        write("two.h5", "b", [2 * c for c in cores])
        write("mpo.h5", "h", [np.array([[0., 1], [2, 0]]).reshape(1, 2, 2, 1)], "MPO")
        np.savez_compressed("packed.npz", core_0=np.asfortranarray(cores[0]), core_1=cores[1].astype("f4"))
        np.savez("list.npz", *cores)
        np.savez("pickled.npz", core_0=np.array([print]))
        with h5py.File("huge.h5", "w") as f:
            g = f.create_group("s")
            g.attrs["type"] = "MPS"
            g["length"] = 1
            g.create_dataset("MPS[0]", (10**5, 2, 10**5), "f8", chunks=True)
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void H5pyAndNumPyOpenOursAndTheChecksumIsAsDocumented()
    {
        BuildResult built = Example.Build();
        TrainFile.Write(scratch.Path("f.h5"), built);
        TrainFile.Write(scratch.Path("f.npz"), built);
        DenseFile.Write(scratch.Path("f.npy"), built.Train);
        Ran run = scratch.Python(CheckOursAndPrintItsEntries);
        Assert.True(Dense.RelativeError(Example.Values, run.Numbers) < 1e-11);
    }

    [Fact]
    public void OtherProgramsFilesAreReadOrRefusedWithTheReason()
    {
        scratch.Python(WriteTheirs);
        string[] readable = ["plain.h5", "single.h5", "real.h5", "real32.h5", "packed.npz", "list.npz"];
        Assert.All(readable, name => Assert.Equal([1, 3, 2, 6], Read(name)));
        Assert.Equal([1, 2, 3, 6], Read("list.npz", new ReadOptions { LowDigitFirst = true }));
        Assert.Equal([4, 12, 8, 24], Read("two.h5", new ReadOptions { Group = "b" }));
        Assert.Equal(Matrices.OfRows([0, 1], [2, 0]), TrainFile.Read(scratch.Path("mpo.h5")).Operator.ToDense());

        Expect.BadFile("is complex", () => Read("complex.h5"));
        Expect.BadFile("Group: a, b", () => Read("two.h5"));
        Expect.BadFile("plain numbers", () => Read("pickled.npz"));
        Expect.BadFile("declares the shape", () => Read("huge.h5"));
    }

    private double[] Read(string name, ReadOptions options = null) =>
        TrainFile.Read(scratch.Path(name), options).Train.ToDense();
}
