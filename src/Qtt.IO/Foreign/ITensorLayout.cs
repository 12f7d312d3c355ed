using PureHDF;
using Qtt.IO.Hdf5;
using Qtt.Trains;

namespace Qtt.IO.Foreign;

/// <summary>
/// ITensor's HDF5 layout: a group for each core, counted from 1, with its indices and its values in column-major order.
/// The indices come in any order, and those that two neighbours share are the bond.
/// </summary>
internal static class ITensorLayout
{
    public static DenseArray[] Read(IH5Group group, string type, SizeLimit limit)
    {
        int count = SizeLimit.Cores(Hdf5Values.CountOf(Member<IH5Dataset>(group, "length")));
        IH5Group[] tensors = [.. Enumerable.Range(1, count).Select(site => Member<IH5Group>(group, $"{type}[{site}]"))];
        TensorIndex[][] indices =
        [
            [],
            .. tensors.Select(IndicesOf),
            [],
        ];
        return [.. tensors.Select((tensor, site) => CoreOf(tensor, indices[site..(site + 3)], type == "MPO", limit))];
    }

    /// <summary>Adds the cores to the train's group.</summary>
    public static void Write(H5Group group, string type, Contents contents)
    {
        group["llim"] = 0L;
        group["rlim"] = contents.Cores.Length + 1L;
        foreach ((int site, Core core) in contents.Cores.Index())
        {
            // Our row-major (left, row, column, right) is their column-major (right, column, row, left).
            DenseArray array = contents.ArrayAt(site);
            H5Group Link(int bond, int rank) => Index(2 * bond, rank, prime: 0, $"Link,l={bond}");
            H5Group Digit(int prime) => Index((2 * site) + 1, array.Shape[1], prime, $"Site,n={site + 1}");

            List<H5Group> indices = site < contents.Cores.Length - 1 ? [Link(site + 1, core.RightRank)] : [];
            indices.AddRange(contents.IsOperator ? [Digit(0), Digit(1)] : [Digit(0)]);
            indices.AddRange(site > 0 ? [Link(site, core.LeftRank)] : []);
            H5Group set = Typed("IndexSet");
            set["length"] = (long)indices.Count;
            foreach ((int place, H5Group index) in indices.Index())
            {
                set[$"index_{place + 1}"] = index;
            }

            H5Group storage = Typed(array.Imaginary is null ? "Dense{Float64}" : "Dense{ComplexF64}");
            storage["data"] = Hdf5Values.DatasetOf(array with { Shape = [array.Values.Length] });
            H5Group tensor = Typed("ITensor");
            tensor["inds"] = set;
            tensor["storage"] = storage;
            group[$"{type}[{site + 1}]"] = tensor;
        }
    }

    private static H5Group Typed(string type) =>
        new()
        {
            Attributes = new() { ["type"] = type, ["version"] = 1L },
        };

    /// <summary>A digit's number is the same in every file, so that ITensor can combine our trains.</summary>
    private static H5Group Index(int number, int size, int prime, string tags)
    {
        H5Group tagSet = Typed("TagSet");
        tagSet["tags"] = tags;
        H5Group index = Typed("Index");
        index.Attributes["space_type"] = "Int";
        index["id"] = unchecked((ulong)(number + 1) * 0x9E3779B97F4A7C15);
        index["dim"] = (long)size;
        index["dir"] = 0L;
        index["plev"] = (long)prime;
        index["tags"] = tagSet;
        return index;
    }

    private static T Member<T>(IH5Group group, string name)
        where T : class, IH5Object =>
        (group.LinkExists(name) ? group.Get(name) as T : null)
        ?? throw new InvalidDataException($"it is in ITensor's layout, but {group.Name} has no {name}");

    private static TensorIndex[] IndicesOf(IH5Group tensor)
    {
        // A block-sparse tensor says so in its storage, which tells more than its indices would.
        StorageOf(tensor);
        IH5Group set = Member<IH5Group>(tensor, "inds");
        TensorIndex IndexAt(int place)
        {
            IH5Group index = Member<IH5Group>(set, $"index_{place}");
            long Number(string name) => Hdf5Values.CountOf(Member<IH5Dataset>(index, name));
            return new TensorIndex(Number("id"), index.LinkExists("plev") ? Number("plev") : 0, Number("dim"));
        }

        long count = Hdf5Values.CountOf(Member<IH5Dataset>(set, "length"));
        return [.. Enumerable.Range(1, (int)Math.Clamp(count, 0, 64)).Select(IndexAt)];
    }

    private static IH5Group StorageOf(IH5Group tensor)
    {
        IH5Group storage = Member<IH5Group>(tensor, tensor.LinkExists("store") ? "store" : "storage");
        string kind = Hdf5Values.TextOf(storage, "type") ?? "Dense";
        return kind.Contains("Dense", StringComparison.Ordinal)
            ? storage
            : throw new InvalidDataException(
                $"{tensor.Name} has ITensor's {kind} storage, and only dense storage can be read; save dense(...) of it"
            );
    }

    /// <summary>The indices are those of the tensor before, of this one, and of the one after.</summary>
    private static DenseArray CoreOf(IH5Group tensor, TensorIndex[][] indices, bool isOperator, SizeLimit limit)
    {
        TensorIndex[] own = indices[1];
        TensorIndex[] left = [.. own.Intersect(indices[0]).OrderBy(index => (index.Id, index.Prime))];
        TensorIndex[] right = [.. own.Intersect(indices[2]).OrderBy(index => (index.Id, index.Prime))];
        TensorIndex[] free = [.. own.Except(left).Except(right).OrderByDescending(index => index.Prime)];

        // Some programs close the train with indices of size 1. An operator's primed index is its row.
        int wanted = isOperator ? 2 : 1;
        TensorIndex[] digits = free.Length > wanted ? Array.FindAll(free, index => index.Size != 1) : free;
        if (digits.Length != wanted || left.Length + right.Length + free.Length != own.Length)
        {
            throw new InvalidDataException(
                $"{tensor.Name} has {free.Length} indices that it shares with no neighbour, but should have {wanted}"
            );
        }

        int[] shape = limit.Admit(tensor.Name, [.. Enumerable.Reverse(own).Select(index => (ulong)index.Size)]);
        IH5Dataset data = Member<IH5Dataset>(StorageOf(tensor), "data");
        DenseArray values = Hdf5Values.Of(data, limit);
        if (data.AttributeExists("__complex__") && values.Imaginary is null)
        {
            values = DenseArray.OfPairs([values.Values.Length / 2], values.Values);
        }

        if (values.Values.Length != DenseArray.CountOf(shape))
        {
            throw new InvalidDataException(
                $"{tensor.Name} has {values.Values.Length} values for indices of sizes {string.Join(", ", own.Select(index => index.Size))}"
            );
        }

        TensorIndex[] order = [.. left, .. digits, .. free.Except(digits), .. right];
        DenseArray core = (values with { Shape = shape }).Permuted([
            .. order.Select(index => own.Length - 1 - Array.IndexOf(own, index)),
        ]);
        int SizeOf(params TensorIndex[] some) => (int)some.Aggregate(1L, (size, index) => size * index.Size);
        return core with { Shape = [SizeOf(left), .. digits.Select(index => SizeOf(index)), SizeOf(right)] };
    }

    private readonly record struct TensorIndex(long Id, long Prime, long Size);
}
