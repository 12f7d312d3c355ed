using System.Numerics;
using PureHDF;
using PureHDF.VOL.Native;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>
/// The layout of SeeMPS's <c>write_mps</c> and <c>write_mpo</c>, with our notes as further attributes.
/// </summary>
internal static class Hdf5Format
{
    private const string GroupName = "qtt";
    private const int MaxDepth = 8;

    public static void Write(Stream stream, Contents contents)
    {
        string type = contents.IsOperator ? "MPO" : "MPS";
        H5Group group = new()
        {
            ["length"] = (long)contents.Cores.Length,
            Attributes = new() { ["type"] = type, ["version"] = 1L },
        };
        foreach ((string name, string text) in contents.Notes)
        {
            group.Attributes[name] = text;
        }

        foreach ((int site, Core core) in contents.Cores.Index())
        {
            ulong[] shape = [.. contents.ShapeOf(core).Select(length => (ulong)length)];
            group[$"{type}[{site}]"] = new H5Dataset(core.Values, fileDims: shape);
        }

        H5File file = new() { [GroupName] = group };
        file.Write(stream, new H5WriteOptions(PreferCompactDatasetLayout: false));
    }

    public static Contents Read(Stream stream, string? groupName)
    {
        using NativeFile file = H5File.Open(stream, leaveOpen: true);
        IH5Group group = Choose(file, groupName);
        string type = TypeOf(group) ?? "MPS";
        Dictionary<string, IH5Dataset> datasets = group
            .Children()
            .OfType<IH5Dataset>()
            .ToDictionary(dataset => dataset.Name);
        IH5Dataset Named(string name) =>
            datasets.GetValueOrDefault(name)
            ?? throw new InvalidDataException($"it is damaged: it has no dataset {name}");

        IH5Dataset length = Named("length");
        long declared = length.Type.Size == sizeof(int) ? length.Read<int>() : length.Read<long>();
        bool isOperator = type == "MPO";
        SizeLimit limit = new(stream.Length);
        Core[] cores = new Core[SizeLimit.Cores(declared)];
        for (int site = 0; site < cores.Length; site++)
        {
            IH5Dataset dataset = Named($"{type}[{site}]");
            int[] shape = limit.Admit(dataset.Name, dataset.Space.Dimensions);
            cores[site] = Contents.CoreOf(dataset.Name, shape, ValuesOf(dataset), isOperator);
        }

        return new Contents(cores, isOperator, NotesOf(group));
    }

    private static Dictionary<string, string> NotesOf(IH5Group group) =>
        group
            .Attributes()
            .Where(note => note.Name.StartsWith(Contents.Prefix, StringComparison.Ordinal))
            .ToDictionary(note => note.Name, note => note.Read<string>());

    private static string? TypeOf(IH5Group group)
    {
        string? type = group.AttributeExists("type") ? group.Attribute("type").Read<string>() : null;
        return type is "MPS" or "MPO" ? type : null;
    }

    private static IH5Group Choose(IH5Group root, string? name)
    {
        // Links can form loops, so the search is bounded in depth and in count.
        IEnumerable<PlacedGroup?> searched = TrainsBelow(root, "", 0).Take(10_000);
        PlacedGroup[] trains = [.. searched.OfType<PlacedGroup>()];
        if (trains.Length == 0)
        {
            throw new InvalidDataException("it holds no tensor train: no group has the attribute type = MPS or MPO");
        }

        string wanted = name?.Trim('/') ?? (trains.Length == 1 ? trains[0].Path : GroupName);
        if (Array.Find(trains, train => train.Path == wanted) is { } chosen)
        {
            return chosen.Group;
        }

        string problem = name is null ? "it holds several trains" : $"it has no train named {name}";
        string choices = string.Join(", ", trains.Take(20).Select(train => train.Path));
        throw new InvalidDataException($"{problem}; choose one with --group: {choices}");
    }

    /// <summary>The trains at or below a group, and a null for each branch that is too deep to follow.</summary>
    private static IEnumerable<PlacedGroup?> TrainsBelow(IH5Group group, string path, int depth)
    {
        if (TypeOf(group) is not null)
        {
            return [new PlacedGroup(path.TrimStart('/'), group)];
        }

        if (depth == MaxDepth)
        {
            return [null];
        }

        IEnumerable<IH5Group> children = group.Children().OfType<IH5Group>();
        return children.SelectMany(child => TrainsBelow(child, $"{path}/{child.Name}", depth + 1));
    }

    private static double[] ValuesOf(IH5Dataset dataset)
    {
        switch (dataset.Type.Class, dataset.Type.Size)
        {
            case (H5DataTypeClass.FloatingPoint, sizeof(double)):
                return dataset.Read<double[]>();
            case (H5DataTypeClass.FloatingPoint, sizeof(float)):
                return Array.ConvertAll(dataset.Read<float[]>(), value => (double)value);
            case (H5DataTypeClass.FixedPoint, sizeof(long)):
                return Array.ConvertAll(dataset.Read<long[]>(), value => (double)value);
            case (H5DataTypeClass.Compound, 2 * sizeof(double)) when IsComplex(dataset):
                return RealParts.Of(dataset.Name, dataset.Read<Complex[]>());
            case (H5DataTypeClass.Compound, 2 * sizeof(float)) when IsComplex(dataset):
                Complex[] widened = Array.ConvertAll(dataset.Read<Vector2[]>(), pair => new Complex(pair.X, pair.Y));
                return RealParts.Of(dataset.Name, widened);
            default:
                throw new InvalidDataException($"{dataset.Name} does not hold floating-point numbers");
        }
    }

    private static bool IsComplex(IH5Dataset dataset) =>
        dataset.Type.Compound.Members
            is [{ Type.Class: H5DataTypeClass.FloatingPoint }, { Type.Class: H5DataTypeClass.FloatingPoint }];

    private sealed record PlacedGroup(string Path, IH5Group Group);
}
