using Qtt.IO;

namespace Qtt.Tests.IO;

public sealed class OtherLayoutsTests : IDisposable
{
    private const string WriteTheirs = """
        core = np.array([1., 2]).reshape(1, 2, 1)
        def write(name, data=core, length=1, **options):
            f = h5py.File(name + ".h5", "w")
            g = f.create_group("s")
            g.attrs["type"] = "MPS"
            g["length"] = length
            if data is not None:
                g.create_dataset("MPS[0]", data=data, **options)
            return g

        write("big", core.astype(">f8"))
        write("half", core.astype("f2"))
        write("text", core.astype("S4"))
        write("packed", compression="lzf")
        write("real-length", length=1.0)
        write("short", length=2)
        write("itensor", None).create_group("MPS[1]").attrs["type"] = np.bytes_("ITensor")
        layout = h5py.VirtualLayout(core.shape, "f8")
        layout[:] = h5py.VirtualSource("big.h5", "s/MPS[0]", core.shape)
        write("virtual", None).create_virtual_dataset("MPS[0]", layout)
        h5py.File("plain.h5", "w")["values"] = np.ones((8, 4))

        g = write("odd")
        g.attrs["qtt_bits"] = 1
        g.file.attrs["type"] = [1.5, 2]
        g.file["loop"] = h5py.SoftLink("/loop")
        g.file.close()
        open("cut.h5", "wb").write(open("odd.h5", "rb").read()[:1500])
        """;

    private static readonly Dictionary<string, string> Findings = new()
    {
        ["half"] = "16-bit floating-point",
        ["text"] = "holds text",
        ["packed"] = "lzf",
        ["real-length"] = "length holds 64-bit floating-point",
        ["short"] = "no dataset MPS[1]",
        ["itensor"] = "ITensor's layout",
        ["virtual"] = "virtual dataset",
        ["plain"] = "values of shape (8, 4)",
    };

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AValidFileIsDescribedAndOnlyABrokenOneIsDamaged()
    {
        scratch.Python(WriteTheirs);
        foreach ((string name, string finding) in Findings)
        {
            string message = Assert.Throws<InvalidDataException>(() => Read(name)).Message;
            Assert.Contains(finding, message);
            Assert.DoesNotContain("damaged", message);
        }

        Assert.Equal([1, 2], Read("odd"));
        Assert.Equal([1, 2], Read("big"));
        Expect.BadFile("damaged", () => Read("cut"));
    }

    private double[] Read(string name) => TrainFile.Read(scratch.Path($"{name}.h5")).Train.ToDense();
}
