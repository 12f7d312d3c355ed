using PureHDF;
using PureHDF.VOL.Native;
using Qtt.IO.Hdf5;
using Qtt.Trains;

namespace Qtt.IO;

/// <summary>
/// The layout of SeeMPS's <c>write_mps</c> and <c>write_mpo</c>, with our notes as further attributes.
/// </summary>
internal static class Hdf5Format
{
    private const string GroupName = "qtt";
    private const int MaxDepth = 8;

    // So many names say what kind of file it is, and still fit a line or two.
    private const int NamesShown = 8;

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
        try
        {
            using ShallowStream guarded = new(stream);
            using NativeFile file = H5File.Open(guarded, leaveOpen: true);
            return Read(Choose(file, groupName), new SizeLimit(stream.Length));
        }
        catch (Exception failure) when (failure is not InvalidDataException)
        {
            // The library throws alike for damage and for what it has not learnt to read.
            if (!Hdf5Bytes.IsWhole(stream) || Hdf5Bytes.HasOurChecksum(stream))
            {
                throw;
            }

            throw new InvalidDataException(
                $"it is an HDF5 file with a part that this release cannot decode: {failure.Message}",
                failure
            );
        }
    }

    private static Contents Read(IH5Group group, SizeLimit limit)
    {
        string type = TypeOf(group) ?? "MPS";
        Dictionary<string, string> notes = NotesOf(group);
        bool isOurs = notes.ContainsKey(Contents.Checksum);
        Dictionary<string, IH5Object> members = group.Children().ToDictionary(member => member.Name);
        IH5Dataset Named(string name) =>
            members.GetValueOrDefault(name) as IH5Dataset
            ?? throw new InvalidDataException(
                isOurs ? $"it is damaged: it has no dataset {name}" : OtherLayout(members.Values, type, name)
            );

        // The first core says more of another layout than a missing length does.
        Named($"{type}[0]");
        bool isOperator = type == "MPO";
        Core[] cores = new Core[SizeLimit.Cores(Hdf5Values.CountOf(Named("length")))];
        for (int site = 0; site < cores.Length; site++)
        {
            IH5Dataset dataset = Named($"{type}[{site}]");
            int[] shape = limit.Admit(dataset.Name, Hdf5Values.ShapeOf(dataset));
            cores[site] = Contents.CoreOf(dataset.Name, shape, Hdf5Values.Of(dataset), isOperator);
        }

        return new Contents(cores, isOperator, notes);
    }

    private static string OtherLayout(IReadOnlyCollection<IH5Object> members, string type, string missing)
    {
        string wanted = $"this release reads SeeMPS's layout, of the datasets length, {type}[0], {type}[1], …";
        if (members.OfType<IH5Group>().Any(member => TextOf(member, "type") == "ITensor"))
        {
            return $"it holds an {type} in ITensor's layout, with a group for each core; {wanted}";
        }

        IEnumerable<string> found = members.Select(Describe);
        return $"its {type} has no dataset {missing}, but holds {Listed(found)}; {wanted}";
    }

    private static string Describe(IH5Object member) =>
        member switch
        {
            IH5Dataset { Space.Rank: > 0 } array =>
                $"the dataset {member.Name} of shape ({string.Join(", ", array.Space.Dimensions)})",
            IH5Dataset => $"the dataset {member.Name}",
            IH5Group => $"the group {member.Name}",
            IH5CommitedDatatype => $"the type {member.Name}",
            _ => $"the link {member.Name}, which cannot be followed",
        };

    private static string Listed(IEnumerable<string> items)
    {
        string[] first = [.. items.Take(NamesShown + 1)];
        string more = first.Length > NamesShown ? " and more" : "";
        return first.Length == 0 ? "nothing" : string.Join(", ", first.Take(NamesShown)) + more;
    }

    /// <summary>Another program may use our prefix too, so notes count only beside our format or checksum.</summary>
    private static Dictionary<string, string> NotesOf(IH5Group group)
    {
        IH5Attribute[] notes = [.. group.Attributes().Where(note => Contents.IsNote(note.Name) && IsText(note))];
        bool areOurs = notes.Any(note => note.Name is Contents.Format or Contents.Checksum or Contents.BareWarning);
        return areOurs ? notes.ToDictionary(note => note.Name, note => note.Read<string>()) : [];
    }

    private static string? TypeOf(IH5Group group) =>
        TextOf(group, "type") is ("MPS" or "MPO") and var type ? type : null;

    private static string? TextOf(IH5Group group, string name)
    {
        IH5Attribute? attribute = group.AttributeExists(name) ? group.Attribute(name) : null;
        return attribute is not null && IsText(attribute) ? attribute.Read<string>() : null;
    }

    private static bool IsText(IH5Attribute attribute) =>
        Hdf5Values.IsText(attribute.Type) && Hdf5Values.HasOneValue(attribute.Space);

    private static IH5Group Choose(NativeFile root, string? name)
    {
        // Links can form loops, so the search is bounded in depth and in count.
        IEnumerable<PlacedGroup?> searched = TrainsBelow(root, "", 0).Take(10_000);
        PlacedGroup[] trains = [.. searched.OfType<PlacedGroup>()];
        if (trains.Length == 0)
        {
            string found = Listed(root.Children().Select(Describe));
            throw new InvalidDataException(
                $"it holds no tensor train: no group has the attribute type = MPS or MPO. It holds {found}; to compress dense values, save them as .npy and use convert"
            );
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

    private sealed record PlacedGroup(string Path, IH5Group Group);
}
