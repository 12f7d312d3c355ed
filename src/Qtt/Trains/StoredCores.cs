using Qtt.Devices;

namespace Qtt.Trains;

/// <summary>A result's balanced cores, which stay on their card until they are read.</summary>
/// <param name="values">The cores one after another, and then any imaginary parts.</param>
/// <param name="shapes">Those of the real parts.</param>
/// <param name="isComplex">Whether there are others.</param>
/// <param name="exponent">The binary scale.</param>
/// <param name="lengthOfLast">The Euclidean length of the last core.</param>
internal sealed class StoredCores(
    StoredValues values,
    CoreShape[] shapes,
    bool isComplex,
    long exponent,
    double lengthOfLast
)
{
    private readonly Lock gate = new();
    private AnyTrain? onHost;

    public StoredValues Values => values;

    public CoreShape[] Shapes => shapes;

    public bool IsComplex => isComplex;

    public bool HasBeenRead => onHost is not null;

    public long Exponent => exponent;

    /// <summary>Error estimates need it without the other cores.</summary>
    public double LengthOfLast => lengthOfLast;

    /// <summary>The same train on the host. The card keeps its copy.</summary>
    public AnyTrain Fetch()
    {
        lock (gate)
        {
            onHost ??= Of(CoreShape.Split(values.Read(), isComplex ? [.. shapes, .. shapes] : shapes));
            return onHost;
        }
    }

    private AnyTrain Of(Core[] cores) =>
        isComplex
            ? new(new ComplexCores(cores[..shapes.Length], cores[shapes.Length..], exponent), null)
            : new(new BalancedTrain(cores, exponent), null);
}
