using System.Numerics;
using PureHDF;
using PureHDF.VOL.Native;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>The layout of SeeMPS's <c>write_mps</c> and <c>write_mpo</c>, with our notes as further attributes.</summary>
internal static class Hdf5Format
{
    private const string GroupName = "qtt";
    private const int MaxDepth = 8;

    public static void Write(Stream stream, Contents contents)
    {
        string type = contents.IsOperator ? "MPO" : "MPS";
        H5Group group = new() { ["length"] = (long)contents.Cores.Length, Attributes = new() { ["type"] = type, ["version"] = 1L } };
        foreach ((string name, string text) in contents.Notes)
        {
            group.Attributes[name] = text;
        }

        foreach ((int site, Core core) in contents.Cores.Index())
        {
            group[$"{type}[{site}]"] = new H5Dataset(core.Values, fileDims: [.. contents.ShapeOf(core).Select(length => (ulong)length)]);
        }

        new H5File { [GroupName] = group }.Write(stream, new H5WriteOptions(PreferCompactDatasetLayout: false));
    }

    public static Contents Read(Stream stream, string? groupName)
    {
        using NativeFile file = H5File.Open(stream, leaveOpen: true);
        IH5Group group = Choose(file, groupName);
        string type = TypeOf(group) ?? "MPS";
        Dictionary<string, IH5Dataset> datasets = group.Children().OfType<IH5Dataset>().ToDictionary(dataset => dataset.Name);
        IH5Dataset Named(string name) => datasets.GetValueOrDefault(name) ?? throw new InvalidDataException($"it is damaged: it has no dataset {name}");

        long length = Named("length") is { Type.Size: sizeof(int) } small ? small.Read<int>() : Named("length").Read<long>();
        SizeLimit limit = new(stream.Length);
        Core[] cores = [.. Enumerable.Range(0, SizeLimit.Cores(length)).Select(site => Named($"{type}[{site}]")).Select(dataset =>
        {
            int[] shape = limit.Admit(dataset.Name, dataset.Space.Dimensions);
            return Contents.CoreOf(dataset.Name, shape, ValuesOf(dataset), type == "MPO");
        })];
        return new Contents(
            cores, type == "MPO", group.Attributes().Where(note => note.Name.StartsWith(Contents.Prefix, StringComparison.Ordinal)).ToDictionary(note => note.Name, note => note.Read<string>()));
    }

    private static string? TypeOf(IH5Group group) => group.AttributeExists("type") && group.Attribute("type").Read<string>() is ("MPS" or "MPO") and var type ? type : null;

    private static IH5Group Choose(IH5Group root, string? name)
    {
        // Links can form loops, so the search is bounded in depth and in count.
        IEnumerable<(string Path, IH5Group Group)> Below(IH5Group group, string path, int depth) => TypeOf(group) is not null ? [(path.TrimStart('/'), group)]
            : depth == MaxDepth ? [("", root)]
            : group.Children().OfType<IH5Group>().SelectMany(child => Below(child, $"{path}/{child.Name}", depth + 1));

        (string Path, IH5Group Group)[] found = [.. Below(root, "", 0).Take(10_000).Where(item => TypeOf(item.Group) is not null)];
        string? wanted = name?.Trim('/') ?? (found.Length == 1 ? found[0].Path : GroupName);
        return found.FirstOrDefault(item => item.Path == wanted).Group ?? throw new InvalidDataException(found.Length == 0
            ? "it holds no tensor train: no group has the attribute type = MPS or MPO"
            : $"{(name is null ? "it holds several trains" : $"it has no train named {name}")}; choose one with --group: {string.Join(", ", found.Take(20).Select(item => item.Path))}");
    }

    private static double[] ValuesOf(IH5Dataset dataset) => (dataset.Type.Class, dataset.Type.Size) switch
    {
        (H5DataTypeClass.FloatingPoint, sizeof(double)) => dataset.Read<double[]>(),
        (H5DataTypeClass.FloatingPoint, sizeof(float)) => Array.ConvertAll(dataset.Read<float[]>(), value => (double)value),
        (H5DataTypeClass.FixedPoint, sizeof(long)) => Array.ConvertAll(dataset.Read<long[]>(), value => (double)value),
        (H5DataTypeClass.Compound, 2 * sizeof(double)) when IsComplex(dataset) => RealParts.Of(dataset.Name, dataset.Read<Complex[]>()),
        (H5DataTypeClass.Compound, 2 * sizeof(float)) when IsComplex(dataset) => RealParts.Of(dataset.Name, Array.ConvertAll(dataset.Read<Vector2[]>(), pair => new Complex(pair.X, pair.Y))),
        _ => throw new InvalidDataException($"{dataset.Name} does not hold floating-point numbers"),
    };

    private static bool IsComplex(IH5Dataset dataset) => dataset.Type.Compound.Members is [{ Type.Class: H5DataTypeClass.FloatingPoint }, { Type.Class: H5DataTypeClass.FloatingPoint }];
}
