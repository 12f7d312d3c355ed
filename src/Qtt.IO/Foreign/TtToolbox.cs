using PureHDF;
using Qtt.IO.Hdf5;

namespace Qtt.IO.Foreign;

/// <summary>
/// TT-Toolbox's trains in a MAT-file: a tt_tensor or tt_matrix, a structure with its fields, or a cell array of cores.
/// </summary>
internal static class TtToolbox
{
    public static Contents Read(IReadOnlyList<MatValue> variables, string? name)
    {
        MatValue[] trains = [.. variables.Where(IsTrain)];
        if (trains.Length == 0)
        {
            string found = Hdf5Format.Listed(variables.Select(variable => $"the {variable.Kind} {variable.Name}"));
            throw new InvalidDataException(
                $"it is a MAT-file with no tt_tensor, tt_matrix or cell array of cores. It holds {found}; save core2cell(...) of a train"
            );
        }

        MatValue? chosen =
            name is null && trains.Length == 1 ? trains[0] : Array.Find(trains, train => train.Name == name);
        if (chosen is null)
        {
            string problem = name is null ? "it holds several trains" : $"it has no train named {name}";
            throw Unreadable.Because(
                $"{problem}; choose one with {Setting.Group}: {Hdf5Format.Listed(trains.Select(train => train.Name))}"
            );
        }

        DenseArray[] cores = chosen["tt"] is { } entries ? OfMatrix(chosen, entries) : OfTensor(chosen);
        return Contents.Of(cores, cores[0].Shape.Length == 4, new Dictionary<string, string>(), index =>
            $"core {index + 1}"
        ) with
        {
            HasLowDigitFirst = true,
        };
    }

    /// <summary>The variables of a MAT-file of version 7.3, which keeps a structure's fields in a group.</summary>
    public static List<MatValue> VariablesOf(IH5Group group, SizeLimit limit, int depth = 0)
    {
        MatValue ValueOf(IH5Object member)
        {
            MatValue value = new(member.Name, Hdf5Values.TextOf(member, "MATLAB_class") ?? "value");
            return member switch
            {
                IH5Group fields when depth < 2 => value with { Members = VariablesOf(fields, limit, depth + 1) },
                IH5Dataset array when depth > 0 && member.Name is "core" or "r" or "n" or "m" => value with
                {
                    Numbers = Hdf5Values.Of(array, limit),
                },
                _ => value,
            };
        }

        return [.. group.Children().Where(member => !member.Name.StartsWith('#')).Select(ValueOf)];
    }

    private static bool IsTrain(MatValue value) =>
        IsTensor(value) || (value["tt"] is { } entries && IsTensor(entries)) || IsCells(value);

    private static bool IsTensor(MatValue value) =>
        value["core"]?.Numbers is not null && value["r"]?.Numbers is not null && value["n"]?.Numbers is not null;

    private static bool IsCells(MatValue value) =>
        value is { Kind: "cell array", Members.Count: > 0 } && value.Members.All(cell => cell.Numbers is not null);

    private static int[] SizesOf(MatValue value, string field) =>
        [
            .. (value[field]?.Numbers?.Values ?? []).Select(size =>
                double.IsInteger(size) && size is >= 1 and <= int.MaxValue
                    ? (int)size
                    : throw new InvalidDataException($"its field {field} holds {size}, which is no size")
            ),
        ];

    private static DenseArray[] OfTensor(MatValue value)
    {
        if (IsCells(value))
        {
            // MATLAB drops trailing indices of size 1, such as the last core's right rank.
            int indices = Math.Max(3, value.Members.Max(cell => cell.Numbers!.Shape.Length));
            DenseArray Padded(DenseArray core) =>
                core with
                {
                    Shape = [.. core.Shape, .. Enumerable.Repeat(1, indices - core.Shape.Length)],
                };
            return [.. value.Members.Select(cell => Padded(cell.Numbers!.Transposed()))];
        }

        int[] ranks = SizesOf(value, "r");
        int[] modes = SizesOf(value, "n");
        DenseArray all = value["core"]!.Numbers!;
        bool fits =
            ranks.Length == modes.Length + 1
            && modes.Select((mode, site) => (double)ranks[site] * mode * ranks[site + 1]).Sum() == all.Values.Length;
        if (!fits)
        {
            throw new InvalidDataException(
                $"the ranks and sizes of {value.Name} do not fit its {all.Values.Length} values"
            );
        }

        DenseArray[] cores = new DenseArray[SizeLimit.Cores(modes.Length)];
        int start = 0;
        for (int site = 0; site < cores.Length; site++)
        {
            int[] shape = [ranks[site + 1], modes[site], ranks[site]];
            Range own = start..(start + DenseArray.CountOf(shape));
            cores[site] = new DenseArray(shape, all.Values[own]) { Imaginary = all.Imaginary?[own] }.Transposed();
            start = own.End.Value;
        }

        return cores;
    }

    /// <summary>A matrix's mode is (row, column) with the row varying fastest.</summary>
    private static DenseArray[] OfMatrix(MatValue matrix, MatValue entries)
    {
        DenseArray[] cores = OfTensor(entries);
        int[] rows = SizesOf(matrix, "n");
        if (rows.Length != cores.Length || cores.Zip(rows).Any(pair => pair.First.Shape[1] % pair.Second != 0))
        {
            throw new InvalidDataException($"the sizes of {matrix.Name} do not fit its cores");
        }

        return
        [
            .. cores.Zip(rows, (core, size) =>
                (core with { Shape = [core.Shape[0], core.Shape[1] / size, size, core.Shape[2]] }).Permuted([
                    0,
                    2,
                    1,
                    3,
                ])
            ),
        ];
    }
}
