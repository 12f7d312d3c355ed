using PureHDF;
using PureHDF.VOL.Native;
using Qtt.IO.Foreign;
using Qtt.IO.Hdf5;

namespace Qtt.IO;

/// <summary>
/// The layout of SeeMPS's <c>write_mps</c> and <c>write_mpo</c>, or ITensor's, with our notes as further attributes.
/// </summary>
internal static class Hdf5Format
{
    private const string GroupName = "qtt";
    private const int MaxDepth = 8;

    // So many names say what kind of file it is, and still fit a line or two.
    private const int NamesShown = 8;

    public static void Write(Stream stream, Contents contents) => Write(stream, contents, asITensor: false);

    public static void Write(Stream stream, Contents contents, bool asITensor)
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

        if (asITensor)
        {
            ITensorLayout.Write(group, type, contents);
        }

        for (int site = 0; site < contents.Cores.Length && !asITensor; site++)
        {
            group[$"{type}[{site}]"] = Hdf5Values.DatasetOf(contents.ArrayAt(site));
        }

        H5File file = new() { [GroupName] = group };
        file.Write(
            stream,
            new H5WriteOptions(PreferCompactDatasetLayout: false, FieldNameMapper: field =>
                field.Name.ToLowerInvariant()
            )
        );
    }

    public static Contents Read(Stream stream, string? groupName, bool isMatFile = false)
    {
        try
        {
            using ShallowStream guarded = new(stream);
            using NativeFile file = H5File.Open(guarded, leaveOpen: true);
            SizeLimit limit = new(stream.Length);
            return isMatFile
                ? TtToolbox.Read(TtToolbox.VariablesOf(file, limit), groupName)
                : Read(Choose(file, groupName), limit);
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

        bool isOperator = type == "MPO";
        if (members.Values.OfType<IH5Group>().Any(member => Hdf5Values.TextOf(member, "type") == "ITensor"))
        {
            return Contents.Of(ITensorLayout.Read(group, type, limit), isOperator, notes, site =>
                $"{type}[{site + 1}]"
            );
        }

        // The first core says more of another layout than a missing length does.
        Named($"{type}[0]");
        int count = SizeLimit.Cores(Hdf5Values.CountOf(Named("length")));
        DenseArray[] arrays =
        [
            .. Enumerable.Range(0, count).Select(site => Hdf5Values.Of(Named($"{type}[{site}]"), limit)),
        ];
        return Contents.Of(arrays, isOperator, notes, site => $"{type}[{site}]");
    }

    private static string OtherLayout(IReadOnlyCollection<IH5Object> members, string type, string missing)
    {
        string wanted =
            $"this release reads ITensor's layout and SeeMPS's, of the datasets length, {type}[0], {type}[1], …";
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

    public static string Listed(IEnumerable<string> items)
    {
        string[] first = [.. items.Take(NamesShown + 1)];
        string more = first.Length > NamesShown ? " and more" : "";
        return first.Length == 0 ? "nothing" : string.Join(", ", first.Take(NamesShown)) + more;
    }

    /// <summary>Another program may use our prefix too, so notes count only beside our format or checksum.</summary>
    private static Dictionary<string, string> NotesOf(IH5Group group)
    {
        IH5Attribute[] notes =
        [
            .. group.Attributes().Where(note => Contents.IsNote(note.Name) && Hdf5Values.IsText(note)),
        ];
        bool areOurs = notes.Any(note => note.Name is Contents.Format or Contents.Checksum or Contents.BareWarning);
        return areOurs ? notes.ToDictionary(note => note.Name, note => note.Read<string>()) : [];
    }

    private static string? TypeOf(IH5Group group) =>
        Hdf5Values.TextOf(group, "type") is ("MPS" or "MPO") and var type ? type : null;

    private static IH5Group Choose(NativeFile root, string? name)
    {
        // Links can form loops, so the search is bounded in depth and in count.
        IEnumerable<PlacedGroup?> searched = TrainsBelow(root, "", 0).Take(10_000);
        PlacedGroup[] trains = [.. searched.OfType<PlacedGroup>()];
        if (trains.Length == 0)
        {
            string found = Listed(root.Children().Select(Describe));
            throw Unreadable.Because(
                $"it holds no tensor train: no group has the attribute type = MPS or MPO. It holds {found}; to compress dense values, save them as .npy and use {new Remedy.Conversion()}"
            );
        }

        string wanted = name?.Trim('/') ?? (trains.Length == 1 ? trains[0].Path : GroupName);
        if (Array.Find(trains, train => train.Path == wanted) is { } chosen)
        {
            return chosen.Group;
        }

        string problem = name is null ? "it holds several trains" : $"it has no train named {name}";
        string choices = string.Join(", ", trains.Take(20).Select(train => train.Path));
        throw Unreadable.Because($"{problem}; choose one with {Setting.Group}: {choices}");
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
