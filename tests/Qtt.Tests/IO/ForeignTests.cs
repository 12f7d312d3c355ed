using System.Numerics;
using Qtt.IO;
using static Qtt.Tests.ComplexDense;

namespace Qtt.Tests.IO;

/// <summary>Files that h5py, NumPy and SciPy write in other programs' layouts, each with its dense values.</summary>
public sealed class ForeignTests : IClassFixture<ForeignTests.Files>
{
    private const string WriteAll = """
        import functools, scipy.io
        rng = np.random.default_rng(1)
        shapes = [(1, 2, 2), (2, 2, 3), (3, 2, 1)]
        cores = [rng.normal(size=s) + 1j * rng.normal(size=s) for s in shapes]
        whole = [rng.integers(1, 9, s) for s in shapes]
        dense = lambda cs: functools.reduce(lambda a, b: np.tensordot(a, b, 1), cs).reshape(2, 2, 2)
        for name, cs in dict(complex=cores, real=[c.real for c in cores], whole=whole).items():
            np.savetxt(f"{name}.txt", dense(cs).astype(complex).ravel().view(float))
            np.savetxt(f"{name}-low.txt", dense(cs).astype(complex).T.ravel().view(float))

        def seemps(name, cs):
            g = h5py.File(name, "w").create_group("state")
            g.attrs.update(type="MPS", version=1)
            g["length"] = np.array(3, cs[0].dtype.byteorder + "i8")
            for k, c in enumerate(cs):
                g[f"MPS[{k}]"] = c
            g.file.close()

        seemps("seemps.h5", cores)
        seemps("big-complex.h5", [c.astype(">c16") for c in cores])
        seemps("big-real.h5", [c.real.astype(">f8") for c in cores])
        seemps("big-whole.h5", [c.astype(">i2") for c in whole])
        np.savez("big.npz", *[np.asfortranarray(c.astype(">c16")) for c in cores])

        def itensor(name, storage, kind="Dense{ComplexF64}"):
            g = h5py.File(name, "w").create_group("psi")
            g.attrs.update(type="MPS", version=1)
            g["length"] = 3
            for k, c in enumerate(cores):
                ids = [100 + k, 7 + k, 101 + k]
                order = [i for i in rng.permutation(3) if (k, i) not in [(0, 0), (2, 2)]]
                t = g.create_group(f"MPS[{k + 1}]")
                t.attrs["type"] = "ITensor"
                t["inds/length"] = len(order)
                for n, i in enumerate(order):
                    for key, value in dict(id=np.uint64(ids[i]), dim=c.shape[i], plev=0, dir=0).items():
                        t[f"inds/index_{n + 1}/{key}"] = value
                    t[f"inds/index_{n + 1}/tags/tags"] = "Site" if i == 1 else "Link"
                rest = [i for i in range(3) if i not in order]
                t[f"{storage}/data"] = c.transpose(order + rest).ravel("F")
                t[storage].attrs["type"] = kind
            g.file.close()

        itensor("itensor-new.h5", "storage")
        itensor("itensor-old.h5", "store")
        itensor("itensor-blocks.h5", "storage", "BlockSparse{ComplexF64}")

        def fields(cs):
            values = np.concatenate([c.ravel("F") for c in cs])
            return dict(d=3.0, r=np.array([1, 2, 3, 1], "u1"), n=np.full(3, 2.0), core=values)

        cells = np.empty(3, object)
        cells[:] = [cores[0], cores[1], cores[2][:, :, 0]]
        scipy.io.savemat("cells.mat", dict(note="text", c=cells))
        scipy.io.savemat("struct.mat", dict(t=fields(cores)), do_compression=True)
        record = np.array([tuple(fields(whole).values())], [(key, object) for key in fields(whole)])
        scipy.io.savemat("object.mat", dict(t=scipy.io.matlab.MatlabObject(record, "tt_tensor")))
        scipy.io.savemat("plain.mat", dict(grid=np.eye(2)))
        with h5py.File("hdf5.mat", "w", userblock_size=512) as f:
            f.create_group("t").attrs["MATLAB_class"] = np.bytes_("struct")
            for key, value in fields(cores).items():
                value = np.atleast_2d(value)
                f[f"t/{key}"] = value.view([("real", "f8"), ("imag", "f8")]) if key == "core" else value
        with open("hdf5.mat", "r+b") as f:
            f.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        with h5py.File("other.h5", "w") as f:
            f["temperature"] = np.eye(2)
        """;

    private const string ReadOurs = """
        import functools
        g = h5py.File("ours.h5")["qtt"]
        assert g["MPS[0]"].dtype == np.complex128
        ours = functools.reduce(lambda a, b: np.tensordot(a, b, 1), [g[f"MPS[{k}]"][()] for k in range(3)])
        assert np.allclose(np.load("ours.npy"), ours.ravel())

        g = h5py.File("theirs.h5")["qtt"]
        operands, labels = [], {}
        for k in 1, 2, 3:
            t = g[f"MPS[{k}]"]
            indices = [t[f"inds/index_{n + 1}"] for n in range(t["inds/length"][()])]
            operands.append(t["storage/data"][()].reshape([i["dim"][()] for i in indices], order="F"))
            operands.append([labels.setdefault(i["id"][()], len(labels)) for i in indices])
        assert np.allclose(np.einsum(*operands).ravel(), ours.ravel())
        print(*ours.ravel().view(float), sep="\n")
        """;

    private readonly Scratch scratch;

    public ForeignTests(Files files) => scratch = files.Written.Value;

    [Theory]
    [InlineData("seemps.h5", "complex")]
    [InlineData("big-complex.h5", "complex")]
    [InlineData("big-real.h5", "real")]
    [InlineData("big-whole.h5", "whole")]
    [InlineData("big.npz", "complex")]
    [InlineData("itensor-new.h5", "complex")]
    [InlineData("itensor-old.h5", "complex")]
    [InlineData("cells.mat", "complex-low")]
    [InlineData("struct.mat", "complex-low")]
    [InlineData("object.mat", "whole-low")]
    [InlineData("hdf5.mat", "complex-low")]
    public void TheirFilesHoldTheirValues(string name, string values)
    {
        StoredTrain stored = TrainFile.Read(scratch.Path(name));
        Assert.Equal(values.StartsWith("complex", StringComparison.Ordinal), stored.IsComplex);
        AssertClose(
            Paired(new Ran(0, File.ReadAllText(scratch.Path($"{values}.txt")), "").Numbers),
            stored.ComplexTrain
        );
    }

    [Theory]
    [InlineData("itensor-blocks.h5", "BlockSparse")]
    [InlineData("plain.mat", "the array grid")]
    [InlineData("other.h5", "temperature")]
    public void AFileWithoutATrainSaysWhatItHolds(string name, string holds) =>
        Expect.BadFile(holds, () => TrainFile.Read(scratch.Path(name)));

    [Theory]
    [InlineData("cells.mat")]
    [InlineData("struct.mat")]
    [InlineData("object.mat")]
    public void ADamagedMatFileNeverCrashesTheReader(string name)
    {
        byte[] bytes = File.ReadAllBytes(scratch.Path(name));
        Random random = new(5);
        for (int trial = 0; trial < 200; trial++)
        {
            byte[] damaged = trial % 4 == 0 ? bytes[..random.Next(1, bytes.Length)] : [.. bytes];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            File.WriteAllBytes(scratch.Path("damaged.mat"), damaged);
            Exception failure = Record.Exception(() => TrainFile.Read(scratch.Path("damaged.mat")));
            Assert.True(failure is null or InvalidDataException, $"trial {trial}: {failure}");
        }
    }

    [Fact]
    public void OurComplexFilesOpenInH5pyAndAsITensors()
    {
        ComplexTrain train = RandomTrain(Grid.Uniform(0, 1, 3), 2, 0);
        TrainFile.Write(scratch.Path("ours.h5"), train);
        scratch.Qtt("convert @ours.h5 @ours.npy").Succeeded();
        scratch.Qtt("convert @ours.h5 @theirs.h5 --layout itensor").Succeeded();
        AssertClose(Paired(scratch.Python(ReadOurs).Numbers), train);

        ComplexTrain back = TrainFile.Read(scratch.Path("theirs.h5")).ComplexTrain;
        Assert.Equal(train.Grid, back.Grid);
        AssertClose(Entries(train), back);
    }

    [Fact]
    public void AComplexOperatorOutlivesEveryFormat()
    {
        Grid grid = Grid.Uniform(0, 1, 3);
        ComplexOperator matrix = ComplexOperator.Diagonal(RandomTrain(grid, 2, 1)) * TrainOperator.Shift(grid);
        TrainFile.Write(scratch.Path("matrix.npz"), matrix);
        scratch.Qtt("convert @matrix.npz @matrix.h5 --layout itensor").Succeeded();
        Complex[,] back = TrainFile.Read(scratch.Path("matrix.h5")).ComplexOperator.ToDense();
        Assert.True(RelativeError(matrix.ToDense().Cast<Complex>(), back.Cast<Complex>()) < 1e-14);
    }

    private static IEnumerable<Complex> Paired(double[] numbers) =>
        numbers.Chunk(2).Select(pair => new Complex(pair[0], pair[1]));

    public sealed class Files : IDisposable
    {
        private readonly Scratch folder = new();

        public Files() =>
            Written = new Lazy<Scratch>(() =>
            {
                folder.Python(WriteAll);
                return folder;
            });

        internal Lazy<Scratch> Written { get; }

        public void Dispose() => folder.Dispose();
    }
}
