using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using PureHDF;

namespace Qtt.IO.Hdf5;

/// <summary>Reads a dataset's numbers, or says what it holds instead.</summary>
internal static class Hdf5Values
{
    public static bool IsText(IH5DataType type) =>
        type.Class == H5DataTypeClass.String
        || (type.Class == H5DataTypeClass.VariableLength && type.VariableLength.BaseType.Size == 1);

    public static bool HasOneValue(IH5Dataspace space) =>
        space.Type != H5DataspaceType.Null && space.Dimensions.All(length => length == 1);

    public static ulong[] ShapeOf(IH5Dataset dataset) =>
        dataset.Space.Type == H5DataspaceType.Null ? [0] : dataset.Space.Dimensions;

    public static long CountOf(IH5Dataset dataset)
    {
        IH5DataType type = dataset.Type;
        bool isInteger = type is { Class: H5DataTypeClass.FixedPoint, Size: sizeof(int) or sizeof(long) };
        if (!isInteger || !HasOneValue(dataset.Space))
        {
            string shape = string.Join(", ", ShapeOf(dataset));
            throw new InvalidDataException(
                $"{dataset.Name} holds {Describe(type)} of shape ({shape}), but should be one 64-bit integer"
            );
        }

        return (long)new BigInteger(ByteOrder.BytesOf(dataset), isUnsigned: false, ByteOrder.IsBig(type));
    }

    public static string? TextOf(IH5Object member, string name)
    {
        IH5Attribute? attribute = member.AttributeExists(name) ? member.Attribute(name) : null;
        return attribute is not null && IsText(attribute) ? attribute.Read<string>() : null;
    }

    public static bool IsText(IH5Attribute attribute) => IsText(attribute.Type) && HasOneValue(attribute.Space);

    /// <summary>A complex array is a compound of r and i, as h5py writes it.</summary>
    public static H5Dataset DatasetOf(DenseArray array)
    {
        ulong[] shape = [.. array.Shape.Select(length => (ulong)length)];
        object values = array.Imaginary is null
            ? array.Values
            : MemoryMarshal.Cast<double, Pair>(array.InPairs()).ToArray();
        return new H5Dataset(values, fileDims: shape);
    }

    public static DenseArray Of(IH5Dataset dataset, SizeLimit limit)
    {
        int[] shape = limit.Admit(dataset.Name, ShapeOf(dataset));

        // The library gives the fill value, and no error, for a source that it does not find.
        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
        {
            throw new InvalidDataException(
                $"{dataset.Name} is a virtual dataset, whose values are elsewhere; copy them into a plain one"
            );
        }

        IH5DataType type = dataset.Type;
        if (type is { Class: H5DataTypeClass.Compound, Size: 8 or 16 } && IsComplex(type))
        {
            bool[] orders = [.. type.Compound.Members.Select(part => ByteOrder.IsBig(part.Type)).Distinct()];
            return orders is [bool isBigEndian]
                ? DenseArray.OfPairs(shape, RawNumbers.Decode(dataset.Read<byte[]>(), $"f{type.Size / 2}", isBigEndian))
                : throw OtherType(dataset);
        }

        return new DenseArray(shape, NumbersOf(dataset));
    }

    private static double[] NumbersOf(IH5Dataset dataset)
    {
        IH5DataType type = dataset.Type;
        bool isBigEndian = ByteOrder.IsBig(type);
        double[] Decoded(char kind) => RawNumbers.Decode(ByteOrder.BytesOf(dataset), $"{kind}{type.Size}", isBigEndian);

        return (type.Class, type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, sizeof(double)) when !isBigEndian => dataset.Read<double[]>(),
            (H5DataTypeClass.FloatingPoint, 4 or 8) => Decoded('f'),
            (H5DataTypeClass.FixedPoint, 1 or 2 or 4 or 8) => Decoded(type.FixedPoint.IsSigned ? 'i' : 'u'),
            _ => throw OtherType(dataset),
        };
    }

    private static InvalidDataException OtherType(IH5Dataset dataset) =>
        new($"{dataset.Name} holds {Describe(dataset.Type)}; save the cores as 64-bit floating-point numbers");

    private static string Describe(IH5DataType type)
    {
        string order = ByteOrder.IsBig(type) ? "big-endian " : "";
        string bits = $"{order}{8 * type.Size}-bit";
        return type.Class switch
        {
            H5DataTypeClass.FloatingPoint => $"{bits} floating-point numbers",
            H5DataTypeClass.FixedPoint => $"{bits} integers",
            H5DataTypeClass.Compound when IsComplex(type) => $"{bits} complex numbers",
            H5DataTypeClass.Compound =>
                $"records of {string.Join(", ", type.Compound.Members.Select(part => part.Name))}",
            _ when IsText(type) => "text",
            _ => $"{JsonNamingPolicy.KebabCaseLower.ConvertName($"{type.Class}")} values",
        };
    }

    /// <summary>Two floating-point numbers that fill the type, of which the first is not named as imaginary.</summary>
    private static bool IsComplex(IH5DataType type)
    {
        bool IsHalf(CompoundMember part) =>
            part.Type.Class == H5DataTypeClass.FloatingPoint && 2 * part.Type.Size == type.Size;

        return type.Compound.Members is [{ Offset: 0, Name: not ['i' or 'I', ..] } real, var imaginary]
            && IsHalf(real)
            && IsHalf(imaginary);
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Pair
    {
        public double R;
        public double I;
    }
}
