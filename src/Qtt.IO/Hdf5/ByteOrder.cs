using System.Reflection;
using PureHDF;

namespace Qtt.IO.Hdf5;

/// <summary>
/// PureHDF keeps a type's byte order to itself. It refuses big-endian numbers, and takes a big-endian compound's bytes
/// as they are, so only reflection can read them. A test holds these names.
/// </summary>
internal static class ByteOrder
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static bool IsBig(IH5DataType type) =>
        type.Class == H5DataTypeClass.Compound
            ? type.Compound.Members.Any(part => IsBig(part.Type))
            : FlagOf(type) is var (bits, order) && order.GetValue(bits)?.ToString() == "BigEndian";

    /// <summary>The values' bytes as the file has them.</summary>
    public static byte[] BytesOf(IH5Dataset dataset)
    {
        if (FlagOf(dataset.Type) is not var (bits, order))
        {
            return dataset.Read<byte[]>();
        }

        object? own = order.GetValue(bits);
        order.SetValue(bits, Enum.Parse(order.PropertyType, "LittleEndian"));
        try
        {
            return dataset.Read<byte[]>();
        }
        finally
        {
            order.SetValue(bits, own);
        }
    }

    private static (object Bits, PropertyInfo Order)? FlagOf(IH5DataType type)
    {
        object? message = type.GetType().GetField("_dataType", Any)?.GetValue(type);
        object? bits = message?.GetType().GetProperty("BitField", Any)?.GetValue(message);
        return bits?.GetType().GetProperty("ByteOrder", Any) is { } order ? (bits, order) : null;
    }
}
